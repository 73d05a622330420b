package dev.earshot.overlay.routing.steering;

import static dev.earshot.wire.steering.Stage.STAGE_FLOODING;
import static dev.earshot.wire.steering.Stage.STAGE_SEALED;
import static dev.earshot.wire.steering.Stage.STAGE_TRUSTED;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.MembershipContext;
import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.overlay.membership.hypercube.Hypercube;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.SteeredContent;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.steering.Design;
import dev.earshot.wire.steering.Poll;
import dev.earshot.wire.steering.Report;
import dev.earshot.wire.steering.SteeredRoute;
import dev.earshot.wire.steering.SteeringFrame;
import dev.earshot.wire.steering.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One revision of a space's topology: a structure on the backbone, and the trust in it. */
final class TopologyRevision {
  /**
   * What all layers stand on.
   *
   * @param briefed whether the peer has heard the term since it joined
   * @param onTerm hears of each change of a layer's term, perhaps inside a structure's own step
   */
  record Base(
      MembershipContext context, Hypercube backbone, BooleanSupplier briefed, Runnable onTerm) {}

  /** No space gets there. If numbers wrapped round, peers would correct each other forever. */
  private static final long LAST_TERM = 1L << 62;

  private final Base base;
  private final MembershipContext context;
  private final TopologySpec spec;
  private final TermState trust = new TermState(this::onTerm);
  private final EchoPoller polls;
  private final Auditor auditor;
  private final StructureRunner tenant;
  private final Alarm settle;
  private boolean closed;

  TopologyRevision(Base base, TopologySpec spec, Function<StructureContext, Structure> builder) {
    this.base = base;
    this.context = base.context();
    this.spec = spec;
    this.polls = new EchoPoller(base.backbone(), this::post);
    this.auditor = new Auditor(context.host(), trust, this::isRoot, this::poll);
    this.settle = new Alarm(context.host().scheduler(), this::settle);
    this.tenant = new StructureRunner(base, spec.revision(), trust, this::post, builder, settle);
    if (tenant.structure() instanceof EmptyStructure) {
      trust.neverSteer(/* first= */ spec.revision() == 0);
    }
  }

  TopologySpec spec() {
    return spec;
  }

  /** Takes over from a layer that members may rely on, which goes on steering while on standby. */
  void inherit(boolean standby) {
    trust.inherit(standby);
    tenant.inherit();
    tellNeighbours();
  }

  boolean isStandby() {
    return trust.term().getStandby();
  }

  /** Ends the standby, here and then everywhere. Any peer may do so at any time. */
  void takeOver() {
    trust.endStandby();
  }

  /** Whether the structure has passed its audit, and nothing has failed since. */
  boolean isTrusted() {
    return trust.is(STAGE_TRUSTED) && !context.watch().isOverdue();
  }

  /** Whether it is in service, and its term has no stage left to reach. */
  boolean isAtRest() {
    return trust.isAtRest() && !isStandby();
  }

  /** Whether every origin either floods or steers by this very term. */
  boolean isAgreed() {
    return base.briefed().getAsBoolean()
        && !isStandby()
        && (trust.is(STAGE_FLOODING) || trust.is(STAGE_TRUSTED));
  }

  boolean isRepairing() {
    return trust.steers() && !(isTrusted() && tenant.isPlaced());
  }

  void disturb() {
    trust.disturb();
  }

  /** For a joiner that nobody has told the term, so that an audit may have passed it by. */
  void distrustUnheard() {
    if (trust.steers() || spec.revision() != 0) {
      trust.reopen();
    }
  }

  /** The peer is briefed, or who the root is may have changed. */
  void wake() {
    settle.arm(0);
    auditor.wake();
  }

  void leave() {
    trust.disturb();
    tenant.leave();
    close();
  }

  /** Lets go of the structure's links, and sends nothing more. */
  void close() {
    closed = true;
    tenant.close();
    auditor.stop();
    settle.cancel();
  }

  void receive(Peer from, SteeringFrame frame) {
    Term sent = frame.getTerm();
    if (sent.getNumber() < 0 || sent.getNumber() > LAST_TERM) {
      return;
    }
    trust.meet(sent, from);
    if (sent.getNumber() < trust.term().getNumber() && !frame.hasAsk() && !frame.hasPoll()) {
      tell(from);
    }
    switch (frame.getKindCase()) {
      case POLL -> onPoll(from, sent, frame.getPoll());
      case REPORT -> polls.onReport(from, frame.getReport());
      case LETTER, DONE, HINT -> tenant.receive(from, frame);
      case ASK, ANSWER, KIND_NOT_SET -> {}
    }
  }

  void onLink(String peerId, LinkEvent event) {
    tenant.onLink(peerId, event);
    if (event != LinkEvent.UP) {
      polls.onLinkFailed(peerId);
      auditor.wake();
    }
  }

  void tick() {
    polls.tick();
    tenant.tick();
    auditor.wake();
  }

  boolean steers(MemberDeclaration.Kind kind) {
    return isTrusted() && !isStandby() && tenant.isPlaced() && tenant.structure().steers(kind);
  }

  boolean reachesAll() {
    return tenant.structure().reachesAll();
  }

  Fanout steer(SteeredContent content, @Nullable ByteString route) {
    Term term = trust.term();
    SteeredRoute came = route == null ? null : ProtobufParser.parse(SteeredRoute.parser(), route);
    boolean sameTerm =
        came != null
            && came.getRevision() == spec.revision()
            && came.getTerm() == term.getNumber()
            && came.getAuditor() == term.getAuditor();
    if (!isTrusted() || (route != null && !sameTerm)) {
      return Fanout.BROKEN;
    }
    Fanout fanout = tenant.structure().spread(content, came == null ? null : came.getRoute());
    SteeredRoute.Builder onward =
        SteeredRoute.newBuilder()
            .setRevision(spec.revision())
            .setTerm(term.getNumber())
            .setAuditor(term.getAuditor());
    List<Fanout.Hop> hops = new ArrayList<>(fanout.hops().size());
    for (Fanout.Hop hop : fanout.hops()) {
      if (!context.watch().isUp(hop.peer().getId())) {
        return Fanout.BROKEN;
      }
      ByteString wrapped = onward.setRoute(hop.route()).build().toByteString();
      hops.add(new Fanout.Hop(hop.peer(), wrapped, hop.only(), hop.digest(), hop.waitMillis()));
    }
    return new Fanout(hops, false, fanout.broken(), List.of(), fanout.unproven());
  }

  Runnable declare(MemberDeclaration declaration, Runnable whenFound) {
    if (!trust.steers() && isAgreed()) {
      whenFound.run();
      return () -> {};
    }
    return tenant.declare(declaration, whenFound);
  }

  PeerPlacement placement() {
    return trust.steers() ? tenant.structure().placement() : base.backbone().placement();
  }

  /** Sends the revision and the term, and nothing else. */
  void tell(Peer peer) {
    post(peer, SteeringFrame.newBuilder());
  }

  void post(Peer to, SteeringFrame.Builder builder) {
    if (closed) {
      return;
    }
    switch (builder.getKindCase()) {
      case ASK, ANSWER, POLL, KIND_NOT_SET ->
          builder.setDesign(
              Design.newBuilder().setTopology(spec.name()).putAllSettings(spec.settings()));
      case REPORT, LETTER, DONE, HINT -> {}
    }
    SteeringFrame frame = builder.setRevision(spec.revision()).setTerm(trust.term()).build();
    if (to.getId().equals(context.host().self().getId())) {
      context.host().scheduler().schedule(0, () -> receiveFromSelf(frame));
    } else {
      context.watch().send(to, Frame.newBuilder().setSteering(frame).build());
    }
  }

  private void receiveFromSelf(SteeringFrame frame) {
    if (!closed) {
      tenant.receive(context.host().self(), frame);
    }
  }

  private void tellNeighbours() {
    context.watch().peersUp().forEach(this::tell);
  }

  private boolean isRoot() {
    return base.briefed().getAsBoolean() && base.backbone().elder() == null;
  }

  /** Runs inside a structure's own steps too, so it calls nothing on one that is in use. */
  private void onTerm(Term before, @Nullable Peer from) {
    Term term = trust.term();
    if (!term.getGeneration().equals(before.getGeneration())) {
      tenant.startOver(from);
    }
    if (term.getNumber() != before.getNumber() && (before.getNumber() != 0 || trust.isInvolved())) {
      tellNeighbours();
    }
    wake();
    base.onTerm().run();
  }

  private void settle() {
    if (base.briefed().getAsBoolean()) {
      tenant.handOver();
    }
  }

  private void poll(Consumer<Report> onSummed) {
    polls.spread(context.host().random().nextLong(), null, report(trust.term()), onSummed);
  }

  private void onPoll(Peer from, Term sent, Poll poll) {
    polls.spread(
        poll.getId(),
        poll.getRoute(),
        report(sent),
        sum -> post(from, SteeringFrame.newBuilder().setReport(sum)));
  }

  private Report.Builder report(Term polled) {
    Term term = trust.term();
    if (polled.getNumber() != term.getNumber()
        || polled.getStage() != term.getStage()
        || (trust.is(STAGE_SEALED) && polled.getAuditor() != term.getAuditor())) {
      return Report.newBuilder().setBroken(true);
    }
    if (trust.is(STAGE_SEALED)) {
      trust.countFor(polled.getAuditor());
    } else if (trust.is(STAGE_FLOODING)) {
      settle();
      tenant.maintain();
    }
    return tenant.report();
  }
}
