package dev.earshot.overlay.routing.steering;

import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.steering.Design;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.function.Consumer;

/** Sends one revision's frames, and stamps each with the revision and this peer's term. */
final class TopologyFrameSender {
  private final TopologySpec spec;
  private final TermState term;
  private final String selfId;
  private final FailureDetector links;
  private final Scheduler scheduler;
  private final Consumer<SteeringFrame> loopback;
  private boolean closed;

  /** {@code loopback} gets the frames that this peer sends to itself, never within the call. */
  TopologyFrameSender(
      TopologySpec spec,
      TermState term,
      String selfId,
      FailureDetector links,
      Scheduler scheduler,
      Consumer<SteeringFrame> loopback) {
    this.spec = spec;
    this.term = term;
    this.selfId = selfId;
    this.links = links;
    this.scheduler = scheduler;
    this.loopback = loopback;
  }

  void send(Peer to, SteeringFrame.Builder builder) {
    if (closed) {
      return;
    }
    switch (builder.getKindCase()) {
      // These may be the first that the receiver hears of the revision, so they describe it.
      case ASK, ANSWER, POLL, KIND_NOT_SET ->
          builder.setDesign(
              Design.newBuilder().setTopology(spec.name()).putAllSettings(spec.settings()));
      case REPORT, CONTROL, DONE, HINT -> {}
    }
    SteeringFrame frame = builder.setRevision(spec.revision()).setTerm(term.current()).build();
    if (to.getId().equals(selfId)) {
      scheduler.schedule(0, () -> deliverToSelf(frame));
    } else {
      links.send(to, Frame.newBuilder().setSteering(frame).build());
    }
  }

  /** Sends the revision and the term, and nothing else. */
  void sendTerm(Peer to) {
    send(to, SteeringFrame.newBuilder());
  }

  void sendTermToNeighbours() {
    links.peersUp().forEach(this::sendTerm);
  }

  void close() {
    closed = true;
  }

  private void deliverToSelf(SteeringFrame frame) {
    if (!closed) {
      loopback.accept(frame);
    }
  }
}
