package dev.earshot.overlay.routing.steering;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Poll;
import dev.earshot.wire.steering.Report;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Carries an auditor's poll to every peer and sums their reports, by the echo algorithm. The poll
 * goes down a spanning tree of the backbone, and a peer reports once all its children have.
 */
final class AuditPollBroadcaster {
  private static final int TIMEOUT_TICKS = 6;

  /** A poll that waits here for the reports of this peer's children. */
  private static final class OpenPoll {
    final Report.Builder sum;
    final Consumer<Report> onSum;
    final Set<String> awaited = new HashSet<>();
    int ticks;

    OpenPoll(Report.Builder own, Consumer<Report> onSum) {
      this.sum = own;
      this.onSum = onSum;
    }
  }

  private final Function<@Nullable ByteString, Fanout> backboneHops;
  private final BiConsumer<Peer, SteeringFrame.Builder> send;
  private final Map<Long, OpenPoll> open = new LinkedHashMap<>();

  AuditPollBroadcaster(
      Function<@Nullable ByteString, Fanout> backboneHops,
      BiConsumer<Peer, SteeringFrame.Builder> send) {
    this.backboneHops = backboneHops;
    this.send = send;
  }

  /**
   * Passes a poll on to this peer's children.
   *
   * @param route null at the auditor
   * @param onSum gets the sum of {@code own} and their reports exactly once, perhaps at once
   */
  void spread(long id, @Nullable ByteString route, Report.Builder own, Consumer<Report> onSum) {
    own.setId(id);
    // A poll that comes a second time would count this peer twice.
    if (own.getBroken() || open.containsKey(id)) {
      onSum.accept(own.setBroken(true).build());
      return;
    }
    Fanout fanout = backboneHops.apply(route);
    OpenPoll poll = new OpenPoll(own.setBroken(fanout.broken()).setDoubt(fanout.doubt()), onSum);
    for (Fanout.Hop hop : fanout.hops()) {
      Poll.Builder onward = Poll.newBuilder().setId(id).setRoute(hop.route());
      send.accept(hop.peer(), SteeringFrame.newBuilder().setPoll(onward));
      poll.awaited.add(hop.peer().getId());
    }
    open.put(id, poll);
    finishIfSummed(poll);
  }

  void onReport(Peer from, Report report) {
    OpenPoll poll = open.get(report.getId());
    if (poll != null && poll.awaited.remove(from.getId())) {
      Report.Builder sum = poll.sum;
      sum.setBroken(sum.getBroken() || report.getBroken())
          .setDoubt(sum.getDoubt() || report.getDoubt())
          .setBusy(sum.getBusy() || report.getBusy())
          .setUnsettled(sum.getUnsettled() || report.getUnsettled())
          .setWaiting(sum.getWaiting() || report.getWaiting())
          .setChanges(sum.getChanges() + report.getChanges())
          .setBalance(sum.getBalance() + report.getBalance());
      finishIfSummed(poll);
    }
  }

  void onLinkFailed(String peerId) {
    finishAsBroken(poll -> poll.awaited.contains(peerId));
  }

  void tick() {
    finishAsBroken(poll -> ++poll.ticks > TIMEOUT_TICKS);
  }

  private void finishAsBroken(Predicate<OpenPoll> failed) {
    for (OpenPoll poll : new ArrayList<>(open.values())) {
      if (failed.test(poll)) {
        poll.sum.setBroken(true);
        poll.awaited.clear();
        finishIfSummed(poll);
      }
    }
  }

  private void finishIfSummed(OpenPoll poll) {
    if (poll.awaited.isEmpty()) {
      open.remove(poll.sum.getId());
      poll.onSum.accept(poll.sum.build());
    }
  }
}
