package dev.earshot.sim.check;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.history.History;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.HistoryEvent.Exit;
import dev.earshot.sim.history.HistoryEvent.FaultKind;
import dev.earshot.sim.history.HistoryEvent.ServiceAccess;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.SubscribeRequest;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Writes a history by hand, with times in seconds. It starts with four peers, a to d, and a
 * subscriber to everything that is ready on b.
 */
final class HistoryBuilder {
  static final NodeSettings SETTINGS = new NodeSettings(30_000, 1 << 20, 1 << 20, 1 << 20);

  private final List<History.Entry> entries = new ArrayList<>();
  private int numbers;
  private int session;

  HistoryBuilder() {
    for (String peer : List.of("a", "b", "c", "d")) {
      add(0, new HistoryEvent.Started(peer, "at " + peer));
      add(0, new HistoryEvent.Joined(peer));
    }
    subscribe(1, "s", "");
  }

  void add(double at, HistoryEvent event) {
    entries.add(new History.Entry((long) (at * VirtualTime.SECOND), event));
  }

  /** Adds a subscriber on b. The calls that follow are about its session. */
  void subscribe(double at, String name, String topic) {
    open(at, "b", SubscribeRequest.newBuilder().setName(name).setTopic(topic).build());
  }

  void disconnect(double at) {
    add(at, new HistoryEvent.Closed(session, false, "disconnected"));
  }

  void resume(double at, String peer) {
    open(at, peer, SubscribeRequest.newBuilder().setName("s").setFrom("a cursor").build());
    gap(at, GapReason.GAP_REASON_RECONNECTED);
  }

  void ready(double at) {
    add(at, new HistoryEvent.Ready(session));
  }

  int publish(double at, String origin, MessageTemplate message) {
    return publish(at, origin, message, PublishResponse.getDefaultInstance());
  }

  int publish(double at, String origin, MessageTemplate message, PublishResponse reply) {
    int number = ++numbers;
    int bytes = message.request().getMessage().getSerializedSize();
    add(at, new HistoryEvent.Published(number, origin, message.request(), bytes, 0));
    if (message.request().getMessage().hasRetain()) {
      add(at, new HistoryEvent.Committed(number, number));
    }
    add(at + 0.05, new HistoryEvent.Acknowledged(number, reply));
    return number;
  }

  void deliver(double at, int message) {
    add(at, new HistoryEvent.Delivered(session, message, 0));
  }

  void gap(double at, GapReason reason) {
    add(at, new HistoryEvent.Gap(session, reason, ""));
  }

  void replaceLog(double at) {
    add(at, new HistoryEvent.LogReplaced());
  }

  void stop(double at, String peer, Exit exit) {
    add(at, new HistoryEvent.Stopped(peer, exit));
  }

  int fault(double from, double to, FaultKind kind, String subject) {
    int number = ++numbers;
    add(from, new HistoryEvent.Began(number, kind, subject));
    add(to, new HistoryEvent.Healed(number, kind, subject));
    return number;
  }

  /** Cuts the peers off from the rest, or with {@code fromEachOther} only from each other. */
  void partition(double from, double to, boolean fromEachOther, String... peers) {
    int fault = fault(from, to, FaultKind.PARTITION, "");
    List<String> side = Stream.of(peers).map(peer -> "at " + peer).toList();
    add(from, new HistoryEvent.Separated(fault, side, fromEachOther, ServiceAccess.EVERYONE));
  }

  /** The kinds of violation that the checker finds, if the run goes on for long after it all. */
  List<Violation.Kind> violations() {
    History history = new History();
    entries.stream()
        .sorted(Comparator.comparingLong(History.Entry::at))
        .forEach(entry -> history.add(entry.at(), entry.event()));
    return HistoryChecker.check(history.entries(), SETTINGS, VirtualTime.seconds(1_000))
        .violations()
        .stream()
        .map(Violation::kind)
        .distinct()
        .toList();
  }

  private void open(double at, String peer, SubscribeRequest request) {
    session = ++numbers;
    add(at, new HistoryEvent.Subscribed(session, peer, request));
    ready(at);
  }
}
