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

  private final ProbeDeliveryChecker ledger;
  private final RepairTimeTracker repairs;
  private final ProbeMessages messages;
  private final PeerClientFactory dialler;
  private final Consumer<String> problems;
  private final ScheduledExecutorService timers = Executors.newScheduledThreadPool(2);
  private final List<EarshotClient> clients = new ArrayList<>();
  private final List<Sender> live = new ArrayList<>();
  private final List<Sender> retained = new ArrayList<>();
  private int turn;

  TrafficGenerator(
      ProbeDeliveryChecker ledger,
      RepairTimeTracker repairs,
      ProbeMessages messages,
      PeerClientFactory dialler,
      Consumer<String> problems) {
    this.ledger = ledger;
    this.repairs = repairs;
    this.messages = messages;
    this.dialler = dialler;
    this.problems = problems;
  }

  /** Steady peers take both kinds. Roamers publish retained ones, so that origins die too. */
  @SuppressWarnings("FutureReturnValueIgnored") // The tasks end with the executor.
  void start(List<ProbeInstructions.Peer> steady, List<ProbeSubscriber> roamers) {
    for (ProbeInstructions.Peer peer : steady) {
      // It has this one address, since order is promised only through one peer.
      EarshotClient client = dialler.to(List.of(peer.address())).build();
      clients.add(client);
      live.add(
          new Sender(ledger.series(ProbeDeliveryChecker.Kind.LIVE, peer.name()), () -> client));
      retained.add(
          new Sender(ledger.series(ProbeDeliveryChecker.Kind.RETAINED, peer.name()), () -> client));
    }
    for (ProbeSubscriber roamer : roamers) {
      retained.add(
          new Sender(ledger.series(ProbeDeliveryChecker.Kind.RETAINED, ""), roamer::client));
    }
    long period = TimeUnit.SECONDS.toMicros(1) / messages.settings().rate();
    timers.scheduleAtFixedRate(this::publish, 0, period, TimeUnit.MICROSECONDS);
    EarshotClient anySteady =
        dialler.to(steady.stream().map(ProbeInstructions.Peer::address).toList()).build();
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
    ledger.noteStalls(System.nanoTime());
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

  /** Has one publish under way at most, so its numbers are in the order of acceptance. */
  private final class Sender {
    private final ProbeDeliveryChecker.Series series;
    private final Supplier<@Nullable EarshotClient> route;
    private volatile boolean busy;
    private int next;

    Sender(ProbeDeliveryChecker.Series series, Supplier<@Nullable EarshotClient> route) {
      this.series = series;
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
              .publishAsync(messages.numbered(series, number))
              .whenComplete((response, failure) -> settle(number, failure));
      return true;
    }

    private void settle(int number, @Nullable Throwable failure) {
      if (failure == null) {
        ledger.acknowledged(series, number);
      } else {
        ledger.failed(series);
        problems.accept("a publish failed: " + failure.getMessage());
      }
      busy = false;
    }
  }
}
