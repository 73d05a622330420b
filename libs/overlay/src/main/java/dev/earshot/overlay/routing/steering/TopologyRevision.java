package dev.earshot.overlay.routing.steering;

import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.FLOODING;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.TRUSTED;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.membership.hypercube.Hypercube;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Poll;
import dev.earshot.wire.steering.Report;
import dev.earshot.wire.steering.SteeredRoute;
import dev.earshot.wire.steering.SteeringFrame;
import dev.earshot.wire.steering.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One revision of a space's topology on this peer. It joins a structure to its term, its audit and
 * its declarations, passes each frame to the right one, and steers waves while the term is trusted.
 */
final class TopologyRevision {
  private final TopologyDependencies node;
  private final FailureDetector links;
  private final Hypercube backbone;
  private final TopologySpec spec;
  private final RoutingStructureFactory factory;
  private final BooleanSupplier isTermKnown;
  private final Runnable onTermChange;
  private final TermState term;
  private final TopologyFrameSender sender;
  private final AuditPollBroadcaster poller;
  private final ConvergenceAuditor auditor;
  private final MemberReadinessTracker declarations;
  private RoutingStructureRunner runner;

  /**
   * Begins in term 0.
   *
   * @param factory null if the revision has no structure, so that every wave floods
   * @param isTermKnown whether the {@link TopologyTermHandshake} is done
   * @param onTermChange may run within a structure's own call
   */
  TopologyRevision(
      TopologyDependencies node,
      TopologySpec spec,
      @Nullable RoutingStructureFactory factory,
      BooleanSupplier isTermKnown,
      Runnable onTermChange) {
    this.node = node;
    this.links = node.links();
    this.backbone = node.backbone();
    this.spec = spec;
    this.factory = factory == null ? context -> new NoOpRoutingStructure() : factory;
    this.isTermKnown = isTermKnown;
    this.onTermChange = onTermChange;
    this.term =
        factory == null
            ? TermState.withoutStructure(spec.revision() == 0, this::onTermChanged)
            : TermState.withStructure(this::onTermChanged);
    Scheduler scheduler = node.scheduler();
    this.sender =
        new TopologyFrameSender(
            spec, term, node.self().getId(), links, scheduler, this::receiveFromSelf);
    this.poller = new AuditPollBroadcaster(backbone::spread, sender::send);
    this.auditor =
        new ConvergenceAuditor(
            node.random().nextLong(), term, this::isRoot, this::startPoll, scheduler, node.meter());
    // Term 0 has no generation. This structure is replaced as soon as the peer hears of one.
    this.runner = newRunner(node.self());
    this.declarations = new MemberReadinessTracker(term, isTermKnown, scheduler, runner);
  }

  TopologySpec spec() {
    return spec;
  }

  MemberReadinessTracker declarations() {
    return declarations;
  }

  TopologyFrameSender sender() {
    return sender;
  }

  /**
   * Makes this the successor of a revision under which members may be ready already.
   *
   * @param standby whether that revision goes on steering while this one is built
   */
  void replacePrevious(boolean standby) {
    term.beginServingMembers();
    if (standby) {
      term.beginStandby();
    }
    sender.sendTermToNeighbours();
  }

  boolean isStandby() {
    return term.isStandby();
  }

  /** Ends the standby, here and then everywhere. Any peer may do so at any time. */
  void endStandby() {
    term.endStandby();
  }

  /** Whether the audit has passed, with no fault since. A peer that was paused cannot know. */
  boolean isTrusted() {
    return term.stage() == TRUSTED && !links.isOverdue();
  }

  /** Whether it carries the traffic, and its term has no stage left to reach. */
  boolean isEstablished() {
    return term.isAtLastStage() && !isStandby();
  }

  /** Whether every origin is known either to flood or to steer by this very term. */
  boolean isAgreed() {
    return isTermKnown.getAsBoolean() && term.isAgreed();
  }

  boolean isRepairing() {
    return term.hasStructure() && !(isTrusted() && runner.isPlaced());
  }

  void suspendSteering() {
    term.suspendSteering();
  }

  /**
   * Opens a term, since an audit may have missed this peer. A space that has only ever flooded has
   * had no audit.
   */
  void onHandshakeTimeout() {
    if (term.hasStructure() || spec.revision() != 0) {
      term.openNextTerm();
    }
  }

  /** Has the declarations and the audit act on a term that has changed or become known. */
  void wake() {
    declarations.wake();
    auditor.wake();
  }

  void leave() {
    term.suspendSteering();
    runner.leave();
    close();
  }

  /** Releases the structure's links, and sends nothing more. */
  void close() {
    sender.close();
    runner.close();
    auditor.stop();
    declarations.close();
  }

  void receive(Peer from, SteeringFrame frame) {
    Term sent = frame.getTerm();
    if (!TermState.isValid(sent)) {
      return;
    }
    // The term comes first, so that a repair never changes a structure that is still trusted.
    term.merge(sent, from);
    // A sender that is behind must be told. The reply to an ask or a poll will do that anyway.
    if (sent.getNumber() < term.number() && !frame.hasAsk() && !frame.hasPoll()) {
      sender.sendTerm(from);
    }
    switch (frame.getKindCase()) {
      case POLL -> onPoll(from, sent, frame.getPoll());
      case REPORT -> poller.onReport(from, frame.getReport());
      case CONTROL, DONE, HINT -> runner.receive(from, frame);
      case ASK, ANSWER, KIND_NOT_SET -> {}
    }
  }

  void onLink(String peerId, LinkEvent event) {
    runner.onLink(peerId, event);
    if (event != LinkEvent.UP) {
      poller.onLinkFailed(peerId);
      auditor.wake();
    }
  }

  void tick() {
    poller.tick();
    runner.checkTimeouts();
    declarations.tick();
    runner.maintain();
    auditor.wake();
  }

  boolean steers(MemberDeclaration.Kind kind) {
    return isTrusted() && !isStandby() && runner.isPlaced() && runner.structure().steers(kind);
  }

  boolean reachesAll() {
    return runner.structure().reachesAll();
  }

  /**
   * The structure's next hops. A steered wave's route names the audit that its origin relied on,
   * and the wave breaks at any peer that does not trust that same audit. So a wave that is nowhere
   * broken has crossed one sound structure, and has missed no member.
   */
  Fanout steer(RoutingFields content, @Nullable ByteString route) {
    SteeredRoute arrived =
        route == null ? null : ProtobufParser.parse(SteeredRoute.parser(), route);
    if (!isTrusted() || (route != null && !isOfThisAudit(arrived))) {
      return Fanout.BROKEN;
    }
    SteeredRoute.Builder onward =
        SteeredRoute.newBuilder()
            .setRevision(spec.revision())
            .setTerm(term.number())
            .setAuditor(term.current().getAuditor());
    Fanout fanout = runner.structure().spread(content, arrived == null ? null : arrived.getRoute());
    List<Fanout.Hop> hops = new ArrayList<>(fanout.hops().size());
    for (Fanout.Hop hop : fanout.hops()) {
      if (!links.isUp(hop.peer().getId())) {
        return Fanout.BROKEN;
      }
      ByteString wrapped = onward.setRoute(hop.route()).build().toByteString();
      hops.add(new Fanout.Hop(hop.peer(), wrapped, hop.only(), hop.digest(), hop.waitMillis()));
    }
    return new Fanout(hops, false, fanout.broken(), List.of(), fanout.unproven());
  }

  PeerTopologyReport placement() {
    return term.hasStructure() ? runner.structure().placement() : backbone.placement();
  }

  private boolean isOfThisAudit(@Nullable SteeredRoute route) {
    return route != null
        && route.getRevision() == spec.revision()
        && route.getTerm() == term.number()
        && route.getAuditor() == term.current().getAuditor();
  }

  private RoutingStructureRunner newRunner(@Nullable Peer introducer) {
    var work = new TerminationDetector(sender::send, term::suspendSteering);
    var context =
        new DefaultRoutingStructureContext(node, spec.revision(), introducer, term, work, sender);
    return new RoutingStructureRunner(factory.create(context), context, work, term);
  }

  private void receiveFromSelf(SteeringFrame frame) {
    runner.receive(node.self(), frame);
  }

  /** A structure can change the term from within its own call, so this must not call back. */
  private void onTermChanged(Term before, @Nullable Peer from) {
    if (!term.current().getGeneration().equals(before.getGeneration())) {
      runner.close();
      runner = newRunner(from);
      declarations.requeueFor(runner);
    }
    // A joiner that has only caught up with its neighbours has nothing to tell them.
    boolean caughtUp = before.getNumber() == 0 && !term.isInvolved();
    if (term.number() != before.getNumber() && !caughtUp) {
      sender.sendTermToNeighbours();
    }
    wake();
    onTermChange.run();
  }

  private boolean isRoot() {
    return isTermKnown.getAsBoolean() && backbone.treeParent() == null;
  }

  private void startPoll(Consumer<Report> onSum) {
    poller.spread(node.random().nextLong(), null, answerPoll(term.current()), onSum);
  }

  private void onPoll(Peer from, Term polled, Poll poll) {
    poller.spread(
        poll.getId(),
        poll.getRoute(),
        answerPoll(polled),
        sum -> sender.send(from, SteeringFrame.newBuilder().setReport(sum)));
  }

  private Report.Builder answerPoll(Term polled) {
    if (!term.joinPoll(polled)) {
      return Report.newBuilder().setBroken(true);
    }
    if (term.stage() == FLOODING) {
      // Polls come several times a second, so they drive the repair faster than ticks would.
      declarations.advance();
      runner.maintain();
    }
    return runner.report();
  }
}
