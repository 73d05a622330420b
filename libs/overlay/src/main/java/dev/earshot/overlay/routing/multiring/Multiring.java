package dev.earshot.overlay.routing.multiring;

import static java.util.Objects.requireNonNullElse;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.SteeredContent;
import dev.earshot.overlay.routing.steering.Structure;
import dev.earshot.overlay.routing.steering.StructureContext;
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

/** One peer's part of a multiring. Every wave goes to every peer. */
final class Multiring implements Structure {
  private static final long ELECTION_MILLIS = 500;
  private static final int MOST_WAITING = 1_024;

  private final StructureContext context;
  private final RingLinks ties;
  private final OuterRing outer;
  private final NestedRings rings;
  private final RingJoinProtocol door;
  private final RingRepair mender;
  private final PlaceSwapProtocol swaps;
  private final InnerRingElection election;
  private final ThroughputProber gauge;
  private final RingBroadcast broadcast;
  private final Throttle elections;

  /** Letters that came while this peer had no place, or was held for a swap. */
  private final Deque<Runnable> waiting = new ArrayDeque<>();

  private boolean started;

  Multiring(StructureContext context, MultiringSettings settings) {
    this.context = context;
    this.ties = new RingLinks(context);
    this.outer = new OuterRing(context, ties, this::shortcuts);
    this.rings = new NestedRings(context, outer, settings.ratio());
    this.door = new RingJoinProtocol(context, outer, ties);
    this.mender = new RingRepair(context, outer);
    this.swaps = new PlaceSwapProtocol(context, outer, rings);
    this.election = new InnerRingElection(context, rings, swaps, settings.ratio());
    this.gauge = new ThroughputProber(context, settings);
    this.broadcast = new RingBroadcast(context, rings, ties);
    this.elections = new Throttle(context.scheduler(), ELECTION_MILLIS);
  }

  @Override
  public void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed) {
    if (!started) {
      started = true;
      door.knock(context.introducer());
      follow();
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
      case JOIN -> whenFree(() -> door.onJoin(frame.getJoin()));
      case WELCOME -> door.onWelcome(frame.getWelcome());
      case MEET -> whenFree(() -> outer.onMeet(frame.getMeet()));
      case HOLD -> swaps.onHold(from, frame.getHold());
      case HELD -> swaps.onHeld(from, frame.getHeld());
      case RELEASE -> swaps.onRelease(from, frame.getRelease());
      case CHECK -> ifFree(() -> outer.onMeet(frame.getCheck()));
      case CALL -> mender.onCall(frame.getCall());
      case MATCH -> ifFree(() -> mender.onMatch(frame.getMatch()));
      case VIEW -> rings.onView(from, frame.getView());
      case APPOINT -> ifFree(() -> election.onAppoint(frame.getAppoint()));
      case PROBE -> gauge.onProbe(from, frame.getProbe());
      case PROBE_ECHO -> gauge.onEcho(frame.getProbeEcho());
      case MODE -> broadcast.onMode(from, frame.getMode());
      case PING -> context.hint(from, RingFrame.newBuilder().setPingEcho(frame.getPing()).build());
      case PING_ECHO -> broadcast.onEcho(from, frame.getPingEcho());
      case KIND_NOT_SET -> {}
    }
    follow();
  }

  @Override
  public void onLost(String peerId) {
    List<RingSide> cut =
        RingSide.BOTH.stream()
            .filter(side -> OuterRing.isOf(outer.neighbour(side), peerId))
            .toList();
    outer.forget(peerId);
    ties.onLost(peerId);
    door.onLost(peerId);
    swaps.onLost(peerId);
    for (RingSide side : cut) {
      Place backup = rings.backup(side);
      if (backup != null && context.isUp(backup.getPeer().getId())) {
        outer.offer(side, backup);
      }
    }
    follow();
  }

  @Override
  public void maintain() {
    swaps.giveUpIfOverdue();
    mender.forgetOldCallers();
    if (context.isFlooding() && !outer.isPlaced()) {
      door.retry();
    } else if (context.isFlooding()) {
      ifFree(mender::mend);
    }
    if (isFree() && elections.isDue()) {
      gauge.measureIfDue(rings);
      election.step();
      rings.refresh();
      broadcast.forgetFormerLinks();
    }
    follow();
    List<Peer> linked = new ArrayList<>(rings.neighbours());
    RingSide.BOTH.stream()
        .flatMap(side -> Stream.ofNullable(rings.backup(side)))
        .forEach(it -> linked.add(it.getPeer()));
    ties.keepOnly(linked);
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
  public Fanout spread(SteeredContent content, @Nullable ByteString route) {
    Crossing came =
        ProtobufParser.parse(Crossing.parser(), requireNonNullElse(route, ByteString.EMPTY));
    return came != null && outer.isPlaced() && ties.canCarryWaves()
        ? broadcast.spread(content.isRepeat(), came)
        : Fanout.BROKEN;
  }

  @Override
  public boolean isSettled() {
    return outer.isSettled() && !swaps.isHeld();
  }

  @Override
  public long balance() {
    return outer.balance();
  }

  @Override
  public PeerPlacement placement() {
    List<String> positions = new ArrayList<>();
    if (outer.isPlaced()) {
      String key = HexFormat.of().toHexDigits(outer.self().getKey());
      String speed = gauge.throughput() == 0 ? "" : ", " + gauge.throughput() + " B/s";
      positions.add("ring 0 at " + key + speed);
      IntStream.rangeClosed(1, rings.depth()).forEach(level -> positions.add("ring " + level));
    }
    return new PeerPlacement(positions, rings.neighbours());
  }

  /** The neighbours close the ring by their backup links, as they would after a crash. */
  @Override
  public void leave() {}

  private List<Place> shortcuts() {
    return rings.shortcuts();
  }

  private boolean isFree() {
    return outer.isPlaced() && !swaps.isHeld();
  }

  private void ifFree(Runnable hint) {
    if (isFree()) {
      hint.run();
    }
  }

  private void whenFree(Runnable letter) {
    if (isFree()) {
      letter.run();
    } else if (waiting.size() < MOST_WAITING) {
      Consumer<Runnable> rest = context.defer();
      waiting.add(() -> rest.accept(letter));
    } else {
      context.suspendSteering();
    }
  }

  /** Ends every step. */
  private void follow() {
    while (isFree() && !waiting.isEmpty()) {
      waiting.remove().run();
    }
    rings.setThroughput(gauge.throughput());
    rings.update();
  }
}
