package dev.earshot.overlay.routing.torus;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.steering.RoutingStructure;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.torus.Course;
import dev.earshot.wire.torus.TorusFrame;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One peer's part of the torus. It places members at the Bloom filter of their attributes, and
 * multicasts a wave to the extents in which its audience can be.
 */
final class Torus implements RoutingStructure {
  private static final Course EVERYWHERE = Course.newBuilder().addUnexplored("").build();

  /**
   * Removing a vacant position that has children starts a repair. So they wait for the next one,
   * unless there are more than this.
   */
  private static final int MAX_VACANT = LocalTorusPositions.MAX_POSITIONS / 2;

  /** The calls of {@link #maintain} between two rebalancings by one peer. */
  private static final int COOLDOWN_ROUNDS = 30;

  private final RoutingStructureContext context;
  private final TorusSettings settings;
  private final AttributeAddressMapper surface;
  private final LocalTorusPositions positions;
  private final NeighbourDiscovery neighbours;
  private final ShortcutLinks shortcuts;
  private final ExtentOwnershipTree ownership;
  private final StaleEdgeDetector staleEdges;
  private Map<String, Peer> linked = Map.of();
  private int cooldown;

  Torus(RoutingStructureContext context, TorusSettings settings) {
    this.context = context;
    this.settings = settings;
    this.surface =
        new AttributeAddressMapper(settings.dimensions(), settings.filterBits(), settings.hashes());
    this.positions = new LocalTorusPositions(surface, context.self());
    this.neighbours = new NeighbourDiscovery(context, settings.dimensions());
    this.shortcuts = new ShortcutLinks(context, settings.shortcuts());
    this.ownership = new ExtentOwnershipTree(context, surface, positions, neighbours, this::router);
    this.staleEdges = new StaleEdgeDetector(context, positions, ownership::onLost);
  }

  @Override
  public void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed) {
    added.forEach(positions::add);
    removed.forEach(positions::remove);
    ownership.followBackbone();
    positions.all().forEach(ownership::join);
    relink();
  }

  @Override
  public void receive(Peer from, ByteString bytes) {
    TorusFrame frame = ProtobufParser.parse(TorusFrame.parser(), bytes);
    try {
      if (frame == null) {
        context.suspendSteering();
      } else {
        handle(from, frame);
      }
    } catch (Refusal offTheSurface) {
      context.suspendSteering();
    }
    relink();
  }

  @Override
  public void onLost(String peerId) {
    shortcuts.forget(peerId);
    ownership.onLost(peerId);
    relink();
  }

  @Override
  public void maintain() {
    staleEdges.maintain();
    ownership.followBackbone();
    List<LocalTorusPosition> vacant = positions.all().stream().filter(positions::isVacant).toList();
    for (LocalTorusPosition position : vacant) {
      if (context.isFlooding() || position.children().isEmpty() || vacant.size() > MAX_VACANT) {
        ownership.leave(position);
      }
    }
    positions.all().forEach(ownership::join);
    rebalance();
    shortcuts.announce(positions.managers());
    relink();
  }

  @Override
  public boolean steers(MemberDeclaration.Kind kind) {
    return true;
  }

  @Override
  public Fanout spread(RoutingFields content, @Nullable ByteString route) {
    Course course = route == null ? EVERYWHERE : ProtobufParser.parse(Course.parser(), route);
    MulticastHopPlanner cast =
        new MulticastHopPlanner(
            surface,
            positions,
            router(),
            settings.branchFactor(),
            surface.targetOf(content.audience()));
    try {
      return course == null ? Fanout.BROKEN : cast.follow(course, context.self());
    } catch (Refusal offTheSurface) {
      return Fanout.BROKEN;
    }
  }

  @Override
  public boolean isSettled() {
    return positions.all().stream().allMatch(LocalTorusPosition::isPlaced);
  }

  @Override
  public long balance() {
    return positions.all().stream().mapToLong(LocalTorusPosition::balance).sum();
  }

  /** A manager shows as its extents, such as {@code 30*}, and a cohabitant as its address. */
  @Override
  public PeerTopologyReport placement() {
    List<String> shown = new ArrayList<>();
    List<TorusPositionRef> far = shortcuts.best();
    int entries = far.size();
    for (LocalTorusPosition position : positions.placed()) {
      position.managed().forEach(extent -> shown.add(extent.toString()));
      if (!position.isManager()) {
        shown.add(position.address.digits());
      }
      entries += position.linkedPositions().size();
    }
    Map<String, Peer> peers = new LinkedHashMap<>(linked);
    far.forEach(ref -> peers.put(ref.peer().getId(), ref.peer()));
    return new PeerTopologyReport(shown, List.copyOf(peers.values()), entries);
  }

  @Override
  public void leave() {
    positions.all().forEach(ownership::leave);
  }

  private void handle(Peer from, TorusFrame frame) {
    LocalTorusPosition position = positions.at(surface.readExtent(frame.getTo()));
    if (frame.hasJoin()) {
      ownership.onJoin(frame.getJoin());
    } else if (frame.hasGrant()) {
      ownership.onGrant(position, frame.getGrant());
    } else if (frame.hasCheck()) {
      staleEdges.onCheck(from, position, frame.getCheck());
    } else if (frame.hasShortcut() && frame.getShortcut().hasPeer()) {
      shortcuts.learn(surface.read(frame.getShortcut()));
    } else if (frame.hasShortcut()) {
      shortcuts.forget(from.getId());
    } else if (position != null) {
      handleAt(position, frame);
    }
  }

  private void handleAt(LocalTorusPosition position, TorusFrame frame) {
    if (frame.hasParting()) {
      ownership.onParting(position, frame.getParting());
    } else if (frame.hasResize()) {
      ownership.onResize(position, frame.getResize());
    } else if (frame.hasGreeting()) {
      TorusPositionRef other = surface.read(frame.getGreeting().getFrom());
      neighbours.onGreeting(position, other, frame.getGreeting().getAnswer());
    } else if (frame.hasFarewell()) {
      neighbours.removeNeighbour(position, surface.read(frame.getFarewell()));
    }
  }

  /**
   * Sheds grants. Addresses are sparse, so an early manager gains a child at nearly every depth.
   */
  private void rebalance() {
    if (cooldown > 0) {
      cooldown--;
      return;
    }
    int maxGrants = 16 + (2 << settings.dimensions());
    for (LocalTorusPosition manager : positions.managers()) {
      if (!manager.root && !manager.joining && manager.grants.size() > maxGrants) {
        ownership.shed(manager);
        cooldown = COOLDOWN_ROUNDS;
      }
    }
  }

  private TorusRouter router() {
    return new TorusRouter(context, positions, shortcuts.best());
  }

  private void relink() {
    Map<String, Peer> wanted = new LinkedHashMap<>();
    for (LocalTorusPosition position : positions.all()) {
      position.linkedPositions().forEach(other -> wanted.put(other.peer().getId(), other.peer()));
    }
    wanted.remove(context.self().getId());
    linked.keySet().stream().filter(id -> !wanted.containsKey(id)).forEach(context::unlink);
    wanted.values().stream().filter(it -> !linked.containsKey(it.getId())).forEach(context::link);
    linked = wanted;
  }
}
