package dev.earshot.overlay.routing.multiring;

import static java.util.Objects.requireNonNullElse;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.steering.RoutingStructure;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.multiring.Crossing;
import dev.earshot.wire.multiring.Place;
import dev.earshot.wire.multiring.RingFrame;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One peer's part of a multiring. It dispatches frames to the protocols that maintain the rings,
 * and sends every wave to every peer.
 */
final class Multiring implements RoutingStructure {
  private static final long ELECTION_MILLIS = 500;
  private static final int MAX_WAITING = 1_024;

  private final RoutingStructureContext context;
  private final RingLinks links;
  private final OuterRing outer;
  private final NestedRings rings;
  private final RingJoinProtocol joinProtocol;
  private final RingRepair repair;
  private final PlaceSwapProtocol swaps;
  private final InnerRingElection election;
  private final ThroughputProber prober;
  private final RingBroadcast broadcast;
  private final Throttle elections;

  /** Control messages that came while this peer had no place, or was locked for a swap. */
  private final Deque<Runnable> waiting = new ArrayDeque<>();

  private boolean started;

  Multiring(RoutingStructureContext context, MultiringSettings settings) {
    this.context = context;
    this.links = new RingLinks(context);
    this.outer = new OuterRing(context, links, this::shortcuts);
    this.rings = new NestedRings(context, outer, settings.ratio());
    this.joinProtocol = new RingJoinProtocol(context, outer, links);
    this.repair = new RingRepair(context, outer);
    this.swaps = new PlaceSwapProtocol(context, outer, rings);
    this.election = new InnerRingElection(context, rings, swaps, settings.ratio());
    this.prober = new ThroughputProber(context, settings);
    this.broadcast = new RingBroadcast(context, rings, links);
    this.elections = new Throttle(context.scheduler(), ELECTION_MILLIS);
  }

  @Override
  public void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed) {
    if (!started) {
      started = true;
      joinProtocol.join(context.introducer());
      afterEvent();
    }
  }

  @Override
  public void receive(Peer from, ByteString bytes) {
    RingFrame frame = ProtobufParser.parse(RingFrame.parser(), bytes);
    if (frame == null) {
      context.suspendSteering();
      return;
    }
    switch (frame.getKindCase()) {
      case JOIN -> whenFree(() -> joinProtocol.onJoin(frame.getJoin()));
      case WELCOME -> joinProtocol.onWelcome(frame.getWelcome());
      case MEET -> whenFree(() -> outer.onMeet(frame.getMeet()));
      case HOLD -> swaps.onHold(from, frame.getHold());
      case HELD -> swaps.onHeld(from, frame.getHeld());
      case RELEASE -> swaps.onRelease(from, frame.getRelease());
      case CHECK -> ifFree(() -> outer.onMeet(frame.getCheck()));
      case CALL -> repair.onCall(frame.getCall());
      case MATCH -> ifFree(() -> repair.onMatch(frame.getMatch()));
      case VIEW -> rings.onView(from, frame.getView());
      case APPOINT -> ifFree(() -> election.onAppoint(frame.getAppoint()));
      case PROBE -> prober.onProbe(from, frame.getProbe());
      case PROBE_ECHO -> prober.onEcho(frame.getProbeEcho());
      case MODE -> broadcast.onMode(from, frame.getMode());
      case PING -> context.hint(from, RingFrame.newBuilder().setPingEcho(frame.getPing()).build());
      case PING_ECHO -> broadcast.onEcho(from, frame.getPingEcho());
      case KIND_NOT_SET -> {}
    }
    afterEvent();
  }

  @Override
  public void onLost(String peerId) {
    List<RingSide> cut =
        RingSide.BOTH.stream()
            .filter(side -> OuterRing.isOf(outer.neighbour(side), peerId))
            .toList();
    outer.forget(peerId);
    links.onLost(peerId);
    joinProtocol.onLost(peerId);
    swaps.onLost(peerId);
    for (RingSide side : cut) {
      Place backup = rings.backup(side);
      if (backup != null && context.isUp(backup.getPeer().getId())) {
        outer.offer(side, backup);
      }
    }
    afterEvent();
  }

  @Override
  public void maintain() {
    swaps.giveUpIfOverdue();
    repair.forgetOldCallers();
    if (context.isFlooding() && !outer.isPlaced()) {
      joinProtocol.retry();
    } else if (context.isFlooding()) {
      ifFree(repair::step);
    }
    if (isFree() && elections.isDue()) {
      prober.measureIfDue(rings);
      election.step();
      rings.refresh();
      broadcast.forgetFormerLinks();
    }
    afterEvent();
    List<Peer> linked = new ArrayList<>(rings.neighbours());
    RingSide.BOTH.stream()
        .flatMap(side -> Stream.ofNullable(rings.backup(side)))
        .forEach(it -> linked.add(it.getPeer()));
    links.keepOnly(linked);
  }

  @Override
  public boolean steers(MemberDeclaration.Kind kind) {
    return true;
  }

  @Override
  public boolean reachesAll() {
    return true;
  }

  @Override
  public Fanout spread(RoutingFields content, @Nullable ByteString route) {
    Crossing came =
        ProtobufParser.parse(Crossing.parser(), requireNonNullElse(route, ByteString.EMPTY));
    return came != null && outer.isPlaced() && links.canCarryWaves()
        ? broadcast.spread(content.isRepeat(), came)
        : Fanout.BROKEN;
  }

  @Override
  public boolean isSettled() {
    return outer.isSettled() && !swaps.isLocked();
  }

  @Override
  public long balance() {
    return outer.balance();
  }

  @Override
  public PeerTopologyReport placement() {
    List<String> positions = new ArrayList<>();
    if (outer.isPlaced()) {
      String key = HexFormat.of().toHexDigits(outer.self().getKey());
      String speed = prober.throughput() == 0 ? "" : ", " + prober.throughput() + " B/s";
      positions.add("ring 0 at " + key + speed);
      IntStream.rangeClosed(1, rings.depth()).forEach(level -> positions.add("ring " + level));
    }
    return new PeerTopologyReport(positions, rings.neighbours());
  }

  /** The neighbours close the ring by their backup links, as they would after a crash. */
  @Override
  public void leave() {}

  private List<Place> shortcuts() {
    return rings.shortcuts();
  }

  private boolean isFree() {
    return outer.isPlaced() && !swaps.isLocked();
  }

  /** Handles a hint, or drops it if the ring may not change now. */
  private void ifFree(Runnable hint) {
    if (isFree()) {
      hint.run();
    }
  }

  /** Handles a control message now, or as soon as the ring may change. */
  private void whenFree(Runnable message) {
    if (isFree()) {
      message.run();
    } else if (waiting.size() < MAX_WAITING) {
      Consumer<Runnable> rest = context.defer();
      waiting.add(() -> rest.accept(message));
    } else {
      context.suspendSteering();
    }
  }

  /** Ends every event: handles the control messages that waited, and updates the views. */
  private void afterEvent() {
    while (isFree() && !waiting.isEmpty()) {
      waiting.remove().run();
    }
    rings.setThroughput(prober.throughput());
    rings.update();
  }
}
