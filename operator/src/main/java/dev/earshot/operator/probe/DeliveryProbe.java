package dev.earshot.operator.probe;

import dev.earshot.client.EarshotException;
import dev.earshot.operator.resource.ChurnReplayVerdict;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Tests delivery during a churn replay. It subscribes on every steady peer and on each churning
 * one, publishes until told to finish, and then waits for outstanding deliveries. It gives its
 * verdict once, and keeps it.
 */
public final class DeliveryProbe implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(DeliveryProbe.class);
  private static final long TICK_MILLIS = 100;

  /**
   * How long to keep listening after the last expected delivery, so that a late duplicate is still
   * seen.
   */
  private static final long LINGER_NANOS = TimeUnit.SECONDS.toNanos(1);

  private enum Stage {
    SUBSCRIBING,
    PUBLISHING,
    STOPPING,
    SETTLING,
    DONE
  }

  private final ProbeSettings settings;
  private final PeerClientFactory clientFactory;
  private final ProbeMessages messages;
  private final ProbeDeliveryChecker checker = new ProbeDeliveryChecker();
  private final RepairTimeTracker repairs = new RepairTimeTracker();
  private final TrafficGenerator traffic;
  private final ScheduledExecutorService control = Executors.newSingleThreadScheduledExecutor();
  private final long startedAt = System.nanoTime();

  private final Set<String> visited = ConcurrentHashMap.newKeySet();
  private volatile ProbeInstructions instructions =
      new ProbeInstructions(List.of(), List.of(), false);
  private volatile @Nullable String problem;
  private volatile @Nullable ChurnReplayVerdict verdict;

  // The rest belongs to the control thread.
  private final Map<String, ProbeSubscriber> steady = new LinkedHashMap<>();
  private final List<ProbeSubscriber> roamers = new ArrayList<>();
  private final List<ProbeSubscriber> subscribers = new CopyOnWriteArrayList<>();
  private Stage stage = Stage.SUBSCRIBING;
  private String firstCursor = "";
  private long settlingSince;
  private long lastOutstanding;

  private DeliveryProbe(ProbeSettings settings, PeerClientFactory clientFactory) {
    this.clientFactory = clientFactory;
    this.settings = settings;
    this.messages = new ProbeMessages(settings);
    this.traffic =
        new TrafficGenerator(checker, repairs, messages, clientFactory, this::noteProblem);
    for (int i = 0; i < settings.roamers(); i++) {
      roamers.add(subscriber(ProbeDeliveryChecker.Role.ROAMING, "", ""));
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task ends with the executor.
  public static DeliveryProbe start(ProbeSettings settings, PeerClientFactory clientFactory) {
    var probe = new DeliveryProbe(settings, clientFactory);
    probe.control.scheduleWithFixedDelay(probe::tick, 0, TICK_MILLIS, TimeUnit.MILLISECONDS);
    return probe;
  }

  /** Takes the operator's latest instructions, and reports the probe's state. Does not block. */
  public synchronized ProbeReport instruct(ProbeInstructions latest) {
    Set<String> churning = names(latest.churning());
    if (!churning.containsAll(names(instructions.churning()))) {
      repairs.departure(System.nanoTime());
    }
    Set<String> stillSteady = names(latest.steady());
    names(instructions.steady()).stream()
        .filter(name -> !stillSteady.contains(name))
        .forEach(checker::markOutOfTouch);
    instructions = latest;
    visited.retainAll(churning);
    return new ProbeReport(checker.isFlowing(), Set.copyOf(visited), problem, verdict);
  }

  private void tick() {
    try {
      Stage next = step(instructions);
      if (next != stage) {
        LOG.infof("The probe is now %s", next.name().toLowerCase(Locale.ROOT));
        stage = next;
      }
    } catch (RuntimeException bug) {
      LOG.error("The probe failed", bug);
      noteProblem(bug.toString());
    }
  }

  private Stage step(ProbeInstructions now) {
    return switch (stage) {
      case SUBSCRIBING -> subscribe(now);
      case PUBLISHING -> publish(now);
      case STOPPING -> stop();
      case SETTLING -> settle(now);
      case DONE -> Stage.DONE;
    };
  }

  private Stage subscribe(ProbeInstructions now) {
    for (ProbeInstructions.Peer peer : now.steady()) {
      ProbeSubscriber subscriber =
          steady.computeIfAbsent(
              peer.name(), name -> subscriber(ProbeDeliveryChecker.Role.STEADY, name, ""));
      if (!subscriber.isOnAssignedPeer()) {
        move(subscriber, peer, now.steady());
      }
    }
    if (steady.isEmpty() || !steady.values().stream().allMatch(ProbeSubscriber::isOnAssignedPeer)) {
      return Stage.SUBSCRIBING;
    }
    resubscribe(now);
    if (!roamers.stream().allMatch(ProbeSubscriber::isSubscribed)) {
      return Stage.SUBSCRIBING;
    }
    firstCursor = subscribers.get(0).cursor();
    traffic.start(now.steady(), roamers);
    return Stage.PUBLISHING;
  }

  private Stage publish(ProbeInstructions now) {
    if (now.finish() || millisSince(startedAt) > settings.lifetimeMillis()) {
      traffic.stop();
      return Stage.STOPPING;
    }
    Set<String> churning = names(now.churning());
    for (ProbeInstructions.Peer peer : now.churning()) {
      if (peer.ready() && !visited.contains(peer.name())) {
        roamers.stream()
            .filter(roamer -> roamer.assignedPeer().equals(peer.name()))
            .findFirst()
            .or(
                () ->
                    roamers.stream()
                        .filter(free -> !churning.contains(free.assignedPeer()))
                        .findFirst())
            .filter(roamer -> move(roamer, peer, now.steady()) && roamer.isOnAssignedPeer())
            .ifPresent(roamer -> visited.add(peer.name()));
      }
    }
    resubscribe(now);
    return Stage.PUBLISHING;
  }

  private Stage stop() {
    if (!traffic.isQuiet()) {
      return Stage.STOPPING;
    }
    subscriber(ProbeDeliveryChecker.Role.LATE, "", firstCursor);
    settlingSince = System.nanoTime();
    lastOutstanding = settlingSince;
    return Stage.SETTLING;
  }

  private Stage settle(ProbeInstructions now) {
    resubscribe(now);
    if (checker.isWaiting()) {
      lastOutstanding = System.nanoTime();
    }
    if (System.nanoTime() - lastOutstanding < LINGER_NANOS
        && millisSince(settlingSince) < settings.settleMillis()) {
      return Stage.SETTLING;
    }
    verdict = checker.verdict(repairs.percentiles(System.nanoTime()));
    LOG.info(verdict);
    closeClients();
    return Stage.DONE;
  }

  /** Puts a subscriber that has no subscription on a steady peer. */
  private void resubscribe(ProbeInstructions now) {
    for (int i = 0; i < subscribers.size() && !now.steady().isEmpty(); i++) {
      ProbeSubscriber subscriber = subscribers.get(i);
      if (!subscriber.isSubscribed()) {
        move(subscriber, now.steady().get(i % now.steady().size()), now.steady());
      }
    }
  }

  private boolean move(
      ProbeSubscriber subscriber,
      ProbeInstructions.Peer peer,
      List<ProbeInstructions.Peer> fallback) {
    try {
      subscriber.moveTo(peer, fallback);
      return true;
    } catch (EarshotException failure) {
      noteProblem("could not subscribe on " + peer.name() + ": " + failure.getMessage());
      return false;
    }
  }

  private ProbeSubscriber subscriber(ProbeDeliveryChecker.Role role, String peer, String cursor) {
    var subscriber =
        new ProbeSubscriber(checker, checker.reader(role, peer), messages, clientFactory, cursor);
    subscribers.add(subscriber);
    return subscriber;
  }

  private void noteProblem(String latest) {
    if (!latest.equals(problem)) {
      LOG.warn(latest);
    }
    problem = latest;
  }

  private static Set<String> names(List<ProbeInstructions.Peer> peers) {
    return peers.stream().map(ProbeInstructions.Peer::name).collect(Collectors.toSet());
  }

  private static long millisSince(long nanos) {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - nanos);
  }

  private void closeClients() {
    traffic.close();
    subscribers.forEach(ProbeSubscriber::close);
  }

  @Override
  public void close() {
    control.shutdownNow();
    closeClients();
  }
}
