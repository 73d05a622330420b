package dev.earshot.overlay.routing.steering;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.hypercube.Hypercube;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Poll;
import dev.earshot.wire.steering.Report;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Takes an auditor's poll to every peer along the backbone, and sums their reports. */
final class EchoPoller {
  private static final int TIMEOUT_TICKS = 6;

  private static final class Open {
    final Report.Builder sum;
    final Consumer<Report> onSummed;
    final Set<String> awaited = new HashSet<>();
    int ticks;

    Open(Report.Builder own, Consumer<Report> onSummed) {
      this.sum = own;
      this.onSummed = onSummed;
    }
  }

  private final Hypercube backbone;
  private final SteeringFrameSender post;
  private final Map<Long, Open> open = new LinkedHashMap<>();

  EchoPoller(Hypercube backbone, SteeringFrameSender post) {
    this.backbone = backbone;
    this.post = post;
  }

  /** The route is null at the auditor. The sum comes exactly once, perhaps at once. */
  void spread(long id, @Nullable ByteString route, Report.Builder own, Consumer<Report> onSummed) {
    own.setId(id);
    if (own.getBroken() || open.containsKey(id)) {
      onSummed.accept(own.setBroken(true).build());
      return;
    }
    Fanout fanout = backbone.spread(route);
    Open poll = new Open(own.setBroken(fanout.broken()).setDoubt(fanout.doubt()), onSummed);
    for (Fanout.Hop hop : fanout.hops()) {
      Poll.Builder onward = Poll.newBuilder().setId(id).setRoute(hop.route());
      post.send(hop.peer(), SteeringFrame.newBuilder().setPoll(onward));
      poll.awaited.add(hop.peer().getId());
    }
    open.put(id, poll);
    finishIfSummed(poll);
  }

  void onReport(Peer from, Report report) {
    Open poll = open.get(report.getId());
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
    giveUp(poll -> poll.awaited.contains(peerId));
  }

  void tick() {
    giveUp(poll -> ++poll.ticks > TIMEOUT_TICKS);
  }

  private void giveUp(Predicate<Open> failed) {
    for (Open poll : new ArrayList<>(open.values())) {
      if (failed.test(poll)) {
        poll.sum.setBroken(true);
        poll.awaited.clear();
        finishIfSummed(poll);
      }
    }
  }

  private void finishIfSummed(Open poll) {
    if (poll.awaited.isEmpty()) {
      open.remove(poll.sum.getId());
      poll.onSummed.accept(poll.sum.build());
    }
  }
}
