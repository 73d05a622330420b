package dev.earshot.overlay.routing.steering;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.MembershipContext;
import dev.earshot.overlay.membership.MembershipListener;
import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.overlay.membership.hypercube.Hypercube;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.SteeredContent;
import dev.earshot.overlay.routing.Topology;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Design;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A space's topology, whichever it is at the time: a hypercube backbone, and the layer that steers
 * waves over it. A new layer is built on standby, while the old one goes on carrying traffic.
 */
public final class TopologyManager implements Topology {
  /** Makes what builds the structures of one layer. */
  public interface Builders extends Function<TopologySpec, Function<StructureContext, Structure>> {}

  /** A layer that has not passed an audit by then takes over all the same, and waves flood. */
  private static final int STANDBY_TICKS = 10;

  private final MembershipContext context;
  private final Builders builders;
  private final Hypercube backbone;
  private final TermHandshake briefing;
  private final TopologyRevision.Base base;
  private final DeclaredMembers claims = new DeclaredMembers();
  private final Alarm review;
  private TopologyRevision current;

  /** The layer before, while the current one is on standby. */
  private @Nullable TopologyRevision outgoing;

  /** The current layer has replaced another, and has yet to come to rest. */
  private boolean switching;

  private Runnable onSwitched = () -> {};
  private int standbyTicks;
  private boolean restoring;

  public TopologyManager(MembershipContext context, TopologySpec spec, Builders builders) {
    this.context = context;
    this.builders = builders;
    this.backbone =
        new Hypercube(
            new MembershipContext(
                context.space(),
                context.settings(),
                context.host(),
                context.watch(),
                new Standing()));
    this.review = new Alarm(context.host().scheduler(), this::review);
    this.briefing =
        new TermHandshake(backbone, context.host().random(), this::layer, this::onBriefed);
    this.base = new TopologyRevision.Base(context, backbone, briefing::isDone, () -> review.arm(0));
    this.current = new TopologyRevision(base, spec, builders.apply(spec));
  }

  /**
   * Changes to this revision, unless the peer has it or a later one already.
   *
   * @param whenOver runs once the latest revision carries the traffic, unless a later call replaces
   *     it
   */
  public void switchTo(TopologySpec spec, Runnable whenOver) {
    adopt(spec);
    onSwitched = whenOver;
    review.arm(0);
  }

  /** Whether this revision, or a later one, carries the traffic. */
  public boolean hasSwitchedTo(long revision) {
    return !switching && current.spec().revision() >= revision;
  }

  /** The topology that carries traffic now. */
  public TopologySpec carrying() {
    return isBetweenLayers() ? TopologySpec.of(EmptyStructure.NAME) : carrier().spec();
  }

  @Override
  public void join() {
    backbone.join();
  }

  @Override
  public void leave() {
    layers().forEach(TopologyRevision::leave);
    review.cancel();
    backbone.leave();
  }

  @Override
  public void receive(Peer from, ByteString frame) {
    backbone.receive(from, frame);
  }

  @Override
  public String kindOf(ByteString frame) {
    return backbone.kindOf(frame);
  }

  @Override
  public void receiveSteering(Peer from, SteeringFrame frame) {
    long revision = frame.getRevision();
    if (frame.hasDesign()) {
      Design design = frame.getDesign();
      adopt(new TopologySpec(design.getTopology(), design.getSettingsMap(), revision));
    }
    if (revision == current.spec().revision()) {
      current.receive(from, frame);
      briefing.receive(from, frame);
    } else if (outgoing != null && revision == outgoing.spec().revision() && !frame.hasAsk()) {
      outgoing.receive(from, frame);
    } else {
      // The sender is behind, or will answer with the design that this peer lacks.
      current.tell(from);
      if (frame.hasAsk()) {
        briefing.receive(from, frame);
      }
    }
  }

  @Override
  public void onLink(String peerId, LinkEvent event) {
    Peer peer = context.watch().peer(peerId);
    if (peer != null && (event == LinkEvent.UP || event == LinkEvent.RESET)) {
      layers().forEach(layer -> layer.tell(peer));
    }
    backbone.onLink(peerId, event);
    layers().forEach(layer -> layer.onLink(peerId, event));
  }

  @Override
  public void tick(long elapsedMillis) {
    if (elapsedMillis > NodeSettings.SILENCE_MILLIS) {
      layers().forEach(TopologyRevision::disturb);
    }
    backbone.tick(elapsedMillis);
    layers().forEach(TopologyRevision::tick);
    briefing.tick();
    if (current.isStandby() && ++standbyTicks >= STANDBY_TICKS) {
      current.takeOver();
    }
  }

  @Override
  public Fanout spread(@Nullable ByteString route) {
    return backbone.spread(route);
  }

  @Override
  public boolean steers(MemberDeclaration.Kind kind) {
    return carrier().steers(kind);
  }

  @Override
  public boolean reachesAll() {
    return carrier().reachesAll();
  }

  @Override
  public Fanout steer(SteeredContent content, @Nullable ByteString route) {
    return carrier().steer(content, route);
  }

  @Override
  public Runnable declare(MemberDeclaration declaration, Runnable whenFound) {
    return claims.add(declaration, whenFound, current, outgoing);
  }

  @Override
  public PeerPlacement placement() {
    return isBetweenLayers() ? backbone.placement() : carrier().placement();
  }

  @Override
  public List<Peer> contacts() {
    return backbone.contacts();
  }

  @Override
  public boolean isRepairing() {
    return carrier().isRepairing();
  }

  private TopologyRevision layer() {
    return current;
  }

  private List<TopologyRevision> layers() {
    return outgoing == null ? List.of(current) : List.of(outgoing, current);
  }

  private TopologyRevision carrier() {
    return outgoing != null && current.isStandby() ? outgoing : current;
  }

  private boolean isBetweenLayers() {
    return switching && !current.isStandby();
  }

  private void adopt(TopologySpec spec) {
    if (spec.revision() <= current.spec().revision()) {
      return;
    }
    Function<StructureContext, Structure> builder = builders.apply(spec);
    TopologyRevision carrier = carrier();
    boolean keep = briefing.isDone() && carrier.isTrusted() && !carrier.isStandby();
    for (TopologyRevision layer : layers()) {
      if (!keep || !layer.equals(carrier)) {
        layer.close();
      }
    }
    boolean keepsCurrent = keep && carrier.equals(current);
    outgoing = keep ? carrier : null;
    current = new TopologyRevision(base, spec, builder);
    switching = briefing.isDone();
    standbyTicks = 0;
    if (switching) {
      current.inherit(/* standby= */ keep);
    }
    claims.moveTo(current, keepsCurrent);
    if (outgoing == null) {
      claims.forgetOutgoing();
    }
    current.wake();
    review.arm(0);
  }

  /** Acts on what has become of the layers' terms. */
  private void review() {
    if (current.isStandby() && (current.isTrusted() || outgoing == null || !outgoing.isTrusted())) {
      current.takeOver();
    }
    if (outgoing != null && !current.isStandby()) {
      outgoing.close();
      outgoing = null;
      claims.forgetOutgoing();
    }
    switching &= !current.isAtRest();
    if (!switching) {
      Runnable whenOver = onSwitched;
      onSwitched = () -> {};
      whenOver.run();
    }
    if (restoring && current.isAgreed()) {
      restoring = false;
      context.listener().restored();
    }
  }

  private void onBriefed() {
    current.wake();
    review.arm(0);
  }

  private final class Standing implements MembershipListener {
    @Override
    public void joined() {
      briefing.begin();
      context.listener().joined();
    }

    @Override
    public void lapsed() {
      restoring = false;
      layers().forEach(TopologyRevision::disturb);
      context.listener().lapsed();
    }

    @Override
    public void restored() {
      restoring = true;
      review.arm(0);
    }
  }
}
