package dev.earshot.overlay.routing.steering;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.overlay.membership.MembershipListener;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.membership.hypercube.Hypercube;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.Topology;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Design;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A space's topology on this peer, through all its changes: the hypercube backbone, and the {@link
 * TopologyRevision} that steers waves over it. A new revision is built on standby, while the
 * previous one goes on carrying the traffic.
 */
public final class TopologyManager implements Topology, LinkEvent.Listener {
  /** A revision that has passed no audit by then takes over all the same, and waves flood. */
  private static final int STANDBY_TICKS = 10;

  /** How far the latest change of topology has come. */
  private sealed interface SwitchState {}

  /** No switch is under way. */
  private record Steady() implements SwitchState {}

  /** The previous revision carries the traffic until the current one's standby ends. */
  private record Overlapping(TopologyRevision previous, int ticks) implements SwitchState {}

  /** The previous revision is closed. Waves flood until the current one is established. */
  private record TakingOver() implements SwitchState {}

  /** Whether waves may be missing this peer. */
  private enum LapseState {
    NONE,
    LAPSED,

    /** The backbone reaches this peer again, but origins may still steer past it. */
    RESTORING
  }

  private final Function<TopologySpec, Optional<RoutingStructureFactory>> factories;
  private final MembershipListener listener;
  private final FailureDetector links;
  private final Hypercube backbone;
  private final TopologyDependencies node;
  private final TopologyTermHandshake handshake;

  /** Runs {@link #advance} later, as a term may change within a structure that it would close. */
  private final OneShotTimer advanceSoon;

  /** Kept so that each new revision can be told of them. */
  private final Set<DeclaredMember> members = new LinkedHashSet<>();

  private TopologyRevision current;
  private SwitchState switchState = new Steady();
  private Runnable whenSwitched = () -> {};
  private LapseState lapseState = LapseState.NONE;

  /** {@code factories} gives nothing for a topology that has no structure, or that is unknown. */
  public TopologyManager(
      MembershipDependencies context,
      TopologySpec spec,
      Function<TopologySpec, Optional<RoutingStructureFactory>> factories) {
    this.factories = factories;
    this.listener = context.listener();
    this.links = context.detector();
    this.backbone =
        new Hypercube(
            new MembershipDependencies(
                context.space(), context.settings(), context.host(), links, new BackboneEvents()));
    this.node = TopologyDependencies.of(context, backbone);
    this.handshake =
        new TopologyTermHandshake(
            backbone::contacts, node.random(), this::send, new HandshakeEvents());
    this.advanceSoon = new OneShotTimer(node.scheduler(), this::advance);
    this.current = newRevision(spec);
  }

  public void join() {
    backbone.join();
  }

  /** Gives up the peer's place. Nothing may be called afterwards. */
  public void leave() {
    revisions().forEach(TopologyRevision::leave);
    advanceSoon.cancel();
    backbone.leave();
  }

  /**
   * Changes to this revision, unless the peer has it or a later one already.
   *
   * @param whenOver runs once the latest revision carries the traffic, unless a later call replaces
   *     it
   */
  public void switchTo(TopologySpec spec, Runnable whenOver) {
    beginSwitch(spec);
    whenSwitched = whenOver;
    advanceSoon.arm(0);
  }

  /** Whether this revision, or a later one, carries the traffic. */
  public boolean hasSwitchedTo(long revision) {
    return switchState instanceof Steady && current.spec().revision() >= revision;
  }

  /** The topology that carries the traffic now. */
  public TopologySpec carrying() {
    return isBetweenRevisions() ? TopologySpec.of(TopologySpec.BACKBONE) : activeRevision().spec();
  }

  /** Takes one of the backbone's frames. */
  public void receive(Peer from, ByteString frame) {
    backbone.receive(from, frame);
  }

  /** One word for what one of the backbone's frames is, which the trace of a join shows. */
  public String kindOf(ByteString frame) {
    return backbone.kindOf(frame);
  }

  public void receiveSteering(Peer from, SteeringFrame frame) {
    long revision = frame.getRevision();
    if (frame.hasDesign()) {
      Design design = frame.getDesign();
      beginSwitch(new TopologySpec(design.getTopology(), design.getSettingsMap(), revision));
    }
    if (revision == current.spec().revision()) {
      current.receive(from, frame);
      handshake.receive(from, frame);
    } else if (switchState instanceof Overlapping overlap
        && revision == overlap.previous().spec().revision()
        && !frame.hasAsk()) {
      overlap.previous().receive(from, frame);
    } else {
      // A sender that is behind learns of the switch. One that is ahead replies with its own.
      current.sender().sendTerm(from);
      if (frame.hasAsk()) {
        handshake.receive(from, frame);
      }
    }
  }

  @Override
  public void onLink(String peerId, LinkEvent event) {
    Peer peer = links.peer(peerId);
    if (peer != null && (event == LinkEvent.UP || event == LinkEvent.RESET)) {
      // The neighbour may have missed a new term while the link was down.
      revisions().forEach(revision -> revision.sender().sendTerm(peer));
    }
    backbone.onLink(peerId, event);
    revisions().forEach(revision -> revision.onLink(peerId, event));
  }

  /** Runs once a heartbeat period, with the time since the last run. */
  public void tick(long elapsedMillis) {
    if (elapsedMillis > NodeSettings.SILENCE_MILLIS) {
      // This process was paused for so long that its neighbours may have repaired around it.
      revisions().forEach(TopologyRevision::suspendSteering);
    }
    backbone.tick(elapsedMillis);
    revisions().forEach(TopologyRevision::tick);
    handshake.tick();
    if (!handshake.isDone() || !current.isEstablished()) {
      // A new stage spreads with the polls, and one of those may have missed this peer.
      handshake.ask();
    }
    if (switchState instanceof Overlapping overlap && current.isStandby()) {
      int ticks = overlap.ticks() + 1;
      switchState = new Overlapping(overlap.previous(), ticks);
      if (ticks >= STANDBY_TICKS) {
        current.endStandby();
      }
    }
  }

  @Override
  public Runnable declare(MemberDeclaration declaration, Runnable whenFound) {
    DeclaredMember member = new DeclaredMember(declaration, whenFound);
    members.add(member);
    current.declarations().add(member);
    if (switchState instanceof Overlapping overlap) {
      overlap.previous().declarations().add(member);
    }
    return () -> withdraw(member);
  }

  @Override
  public Fanout spread(@Nullable ByteString route) {
    return backbone.spread(route);
  }

  @Override
  public void onSkipped(long beganAt) {
    backbone.onSkipped(beganAt);
  }

  @Override
  public boolean steers(MemberDeclaration.Kind kind) {
    return activeRevision().steers(kind);
  }

  @Override
  public boolean reachesAll() {
    return activeRevision().reachesAll();
  }

  @Override
  public Fanout steer(RoutingFields content, @Nullable ByteString route) {
    return activeRevision().steer(content, route);
  }

  @Override
  public PeerTopologyReport placement() {
    return isBetweenRevisions() ? backbone.placement() : activeRevision().placement();
  }

  @Override
  public List<Peer> contacts() {
    return backbone.contacts();
  }

  @Override
  public boolean isRepairing() {
    return activeRevision().isRepairing();
  }

  private void withdraw(DeclaredMember member) {
    member.cancel();
    members.remove(member);
    revisions().forEach(revision -> revision.declarations().remove(member));
  }

  private void send(Peer to, SteeringFrame.Builder frame) {
    current.sender().send(to, frame);
  }

  private TopologyRevision newRevision(TopologySpec spec) {
    RoutingStructureFactory factory = factories.apply(spec).orElse(null);
    return new TopologyRevision(node, spec, factory, handshake::isDone, () -> advanceSoon.arm(0));
  }

  /** The revisions that are open, the older first. */
  private List<TopologyRevision> revisions() {
    return switchState instanceof Overlapping overlap
        ? List.of(overlap.previous(), current)
        : List.of(current);
  }

  /** The revision that waves are steered by, if they are steered at all. */
  private TopologyRevision activeRevision() {
    return switchState instanceof Overlapping overlap && current.isStandby()
        ? overlap.previous()
        : current;
  }

  private boolean isBetweenRevisions() {
    return !(switchState instanceof Steady) && !current.isStandby();
  }

  private void beginSwitch(TopologySpec spec) {
    if (spec.revision() <= current.spec().revision()) {
      return;
    }
    TopologyRevision active = activeRevision();
    boolean overlap = handshake.isDone() && active.isTrusted();
    for (TopologyRevision revision : revisions()) {
      if (!(overlap && revision.equals(active))) {
        revision.close();
      }
    }
    current = newRevision(spec);
    // A joiner has made no member ready, so it has nothing to hand over and stays steady.
    if (handshake.isDone()) {
      switchState = overlap ? new Overlapping(active, 0) : new TakingOver();
      current.replacePrevious(/* standby= */ overlap);
    }
    List.copyOf(members).forEach(current.declarations()::add);
    wake();
  }

  private void wake() {
    current.wake();
    advanceSoon.arm(0);
  }

  /** Moves a switch, and the end of a lapse, on as far as the terms allow. */
  private void advance() {
    if (switchState instanceof Overlapping overlap) {
      // A previous revision that has failed is not worth repairing.
      if (current.isTrusted() || !overlap.previous().isTrusted()) {
        current.endStandby();
      }
      if (!current.isStandby()) {
        overlap.previous().close();
        switchState = new TakingOver();
      }
    }
    if (switchState instanceof TakingOver && current.isEstablished()) {
      switchState = new Steady();
    }
    if (switchState instanceof Steady) {
      Runnable callback = whenSwitched;
      whenSwitched = () -> {};
      callback.run();
    }
    // Members are told that a lapse is over only once no origin can be steering past this peer.
    if (lapseState == LapseState.RESTORING && current.isAgreed()) {
      lapseState = LapseState.NONE;
      listener.restored();
    }
  }

  private final class HandshakeEvents implements TopologyTermHandshake.Listener {
    @Override
    public void timedOut() {
      current.onHandshakeTimeout();
    }

    @Override
    public void done() {
      wake();
    }
  }

  private final class BackboneEvents implements MembershipListener {
    @Override
    public void joined() {
      handshake.onJoined();
      listener.joined();
    }

    @Override
    public void lapsed() {
      lapseState = LapseState.LAPSED;
      revisions().forEach(TopologyRevision::suspendSteering);
      listener.lapsed();
    }

    @Override
    public void restored() {
      lapseState = LapseState.RESTORING;
      advanceSoon.arm(0);
    }
  }
}
