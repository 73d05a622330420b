package dev.earshot.operator.probe;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.EarshotException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Publishes the numbered messages, and the ones whose receipts time the repairs. */
final class TrafficGenerator implements AutoCloseable {
  private static final long RECEIPT_PAUSE_MILLIS = 200;

  private final ProbeDeliveryChecker checker;
  private final RepairTimeTracker repairs;
  private final ProbeMessages messages;
  private final PeerClientFactory clientFactory;
  private final Consumer<String> problems;
  private final ScheduledExecutorService timers = Executors.newScheduledThreadPool(2);
  private final List<EarshotClient> clients = new ArrayList<>();
  private final List<Sender> live = new ArrayList<>();
  private final List<Sender> retained = new ArrayList<>();
  private int turn;

  TrafficGenerator(
      ProbeDeliveryChecker checker,
      RepairTimeTracker repairs,
      ProbeMessages messages,
      PeerClientFactory clientFactory,
      Consumer<String> problems) {
    this.checker = checker;
    this.repairs = repairs;
    this.messages = messages;
    this.clientFactory = clientFactory;
    this.problems = problems;
  }

  /**
   * Publishes both kinds through each steady peer. Roaming subscribers also publish retained
   * messages, so that some publishers lose their peer.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // The tasks end with the executor.
  void start(List<ProbeInstructions.Peer> steady, List<ProbeSubscriber> roamers) {
    for (ProbeInstructions.Peer peer : steady) {
      // The client gets only this address, since order is promised only through one peer.
      EarshotClient client = clientFactory.forPeers(List.of(peer.address())).build();
      clients.add(client);
      live.add(
          new Sender(checker.sequence(ProbeDeliveryChecker.Kind.LIVE, peer.name()), () -> client));
      retained.add(
          new Sender(
              checker.sequence(ProbeDeliveryChecker.Kind.RETAINED, peer.name()), () -> client));
    }
    for (ProbeSubscriber roamer : roamers) {
      retained.add(
          new Sender(checker.sequence(ProbeDeliveryChecker.Kind.RETAINED, ""), roamer::client));
    }
    long period = TimeUnit.SECONDS.toMicros(1) / messages.settings().rate();
    timers.scheduleAtFixedRate(this::publish, 0, period, TimeUnit.MICROSECONDS);
    EarshotClient anySteady =
        clientFactory
            .forPeers(steady.stream().map(ProbeInstructions.Peer::address).toList())
            .build();
    clients.add(anySteady);
    timers.scheduleWithFixedDelay(
        () -> askForReceipt(anySteady), 0, RECEIPT_PAUSE_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Starts no more publishes. */
  void stop() {
    timers.shutdown();
  }

  /** After {@link #stop}: every publish has been acknowledged or has failed. */
  boolean isQuiet() {
    return timers.isTerminated()
        && Stream.concat(live.stream(), retained.stream()).noneMatch(sender -> sender.busy);
  }

  private void publish() {
    checker.noteStalls(System.nanoTime());
    turn = (turn + 1) % (live.size() * retained.size());
    sendOne(live);
    sendOne(retained);
  }

  private void sendOne(List<Sender> senders) {
    for (int i = 0; i < senders.size(); i++) {
      if (senders.get((turn + i) % senders.size()).trySend()) {
        return;
      }
    }
  }

  private void askForReceipt(EarshotClient client) {
    repairs.asked(System.nanoTime());
    try {
      if (client.publish(messages.forReceipt()).getComplete()) {
        repairs.completed(System.nanoTime());
      }
    } catch (EarshotException failure) {
      problems.accept("a publish failed: " + failure.getMessage());
    }
  }

  @Override
  public void close() {
    timers.shutdownNow();
    clients.forEach(EarshotClient::close);
  }

  /**
   * Has at most one publish in flight, so its messages are accepted in the order of their numbers.
   */
  private final class Sender {
    private final ProbeDeliveryChecker.Sequence sequence;
    private final Supplier<@Nullable EarshotClient> route;
    private volatile boolean busy;
    private int next;

    Sender(ProbeDeliveryChecker.Sequence sequence, Supplier<@Nullable EarshotClient> route) {
      this.sequence = sequence;
      this.route = route;
    }

    boolean trySend() {
      EarshotClient client = route.get();
      if (busy || client == null) {
        return false;
      }
      busy = true;
      int number = next++;
      var unused =
          client
              .publishAsync(messages.numbered(sequence, number))
              .whenComplete((response, failure) -> settle(number, failure));
      return true;
    }

    private void settle(int number, @Nullable Throwable failure) {
      if (failure == null) {
        checker.acknowledged(sequence, number);
      } else {
        checker.failed(sequence);
        problems.accept("a publish failed: " + failure.getMessage());
      }
      busy = false;
    }
  }
}
