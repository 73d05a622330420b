package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.overlay.routing.torus.LocalTorusPosition.Edge;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.torus.Grant;
import dev.earshot.wire.torus.Join;
import dev.earshot.wire.torus.Parting;
import dev.earshot.wire.torus.Resize;
import dev.earshot.wire.torus.TorusFrame;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Maintains the tree that says which position manages which extent: the paper's JOIN and LEAVE,
 * with takeover after a crash and rebalancing. The root holds the whole surface, and each parent
 * grants parts of its extent to its children. A manager makes its grants one at a time, which
 * orders simultaneous joins.
 *
 * <p>When an edge ends, the parent has the extent back, and the child joins again with its own
 * subtree. So the first child of a lost manager to arrive is granted that manager's whole extent,
 * and the others join below it.
 */
final class ExtentOwnershipTree {
  private static final int MAX_COHABITANT_CHILDREN = 8;

  private final RoutingStructureContext context;
  private final AttributeAddressMapper surface;
  private final LocalTorusPositions positions;
  private final NeighbourDiscovery neighbours;
  private final Supplier<TorusRouter> routers;

  ExtentOwnershipTree(
      RoutingStructureContext context,
      AttributeAddressMapper surface,
      LocalTorusPositions positions,
      NeighbourDiscovery neighbours,
      Supplier<TorusRouter> routers) {
    this.context = context;
    this.surface = surface;
    this.positions = positions;
    this.neighbours = neighbours;
    this.routers = routers;
  }

  /**
   * Keeps this tree's root on the backbone's root, where an orphan can always find it. The root
   * position has the all-ones address, near which addresses are rare and grants therefore few.
   */
  void followBackbone() {
    LocalTorusPosition allOnes = positions.at(surface.allOnes());
    boolean holds = allOnes != null && allOnes.root;
    if (context.backboneParent() == null) {
      if (!holds) {
        becomeRoot();
      }
    } else if (allOnes != null && holds && context.isFlooding()) {
      allOnes.root = false;
    }
  }

  /** Asks for a place in the tree, unless the position has one, has asked already or is vacant. */
  void join(LocalTorusPosition position) {
    if (position.isPlaced() || position.joining || positions.isVacant(position)) {
      return;
    }
    position.joining = true;
    context.sequence(
        () ->
            onJoin(
                Join.newBuilder()
                    .setJoiner(context.self())
                    .setAddress(position.address.digits())
                    .build()),
        () -> {
          position.joining = false;
          if (!position.isPlaced()) {
            context.suspendSteering();
          }
        });
  }

  /** Grants the joiner a place if a position here holds its address, or else forwards the join. */
  void onJoin(Join join) {
    Extent address = surface.readAddress(join.getAddress());
    LocalTorusPosition host = join.getDescending() ? positions.at(address) : null;
    if (host == null || !host.isPlaced()) {
      host = positions.closestOver(address);
    }
    if (host == null) {
      routeJoin(join, address);
    } else if (!host.address.equals(address)) {
      grantExtent(host, join, address);
    } else if (!context.isSelf(join.getJoiner())) {
      addCohabitant(host, join);
    }
  }

  void onGrant(@Nullable LocalTorusPosition position, Grant grant) {
    Edge parent = new Edge(grant.getTie(), surface.read(grant.getGuardian()));
    Extent extent = surface.readExtent(grant.getExtent());
    List<TorusPositionRef> adjacent =
        grant.getNeighboursList().stream().map(surface::read).toList();
    if (position == null || position.root || !extent.covers(position.address)) {
      endEdge(parent, false);
      return;
    }
    if (position.isPlaced()) {
      context.suspendSteering();
      leaveParent(position);
    }
    position.parent = parent;
    settle(position, extent, grant.getRank());
    neighbours.greet(position, adjacent);
  }

  void onParting(LocalTorusPosition position, Parting parting) {
    position.dropChild(parting.getTie());
    if (position.parent != null && position.parent.number() == parting.getTie()) {
      context.suspendSteering();
      position.parent = null;
      if (!parting.getGiveWay()) {
        join(position);
      }
    }
  }

  void onResize(LocalTorusPosition position, Resize resize) {
    Edge edge = position.parent;
    if (edge != null && edge.number() == resize.getTie()) {
      Extent extent = surface.readExtent(resize.getExtent());
      position.parent =
          new Edge(
              edge.number(),
              new TorusPositionRef(edge.other().peer(), edge.other().address(), extent));
      if (position.rank > 0) {
        announceSize(position);
      }
    }
  }

  /** Drops all edges to a peer. It may be alive and unaware, so a hint tells it. */
  void onLost(String peerId) {
    for (LocalTorusPosition position : positions.all()) {
      position.neighbours.removeIf(other -> other.isOn(peerId));
      for (Edge edge : position.edges()) {
        if (edge.other().isOn(peerId)) {
          position.dropChild(edge.number());
          position.parent = edge.equals(position.parent) ? null : position.parent;
          context.hint(edge.other().peer(), parting(edge, false));
        }
      }
    }
  }

  /** The paper's LEAVE. It starts a repair only if the position has children to cut off. */
  void leave(LocalTorusPosition position) {
    List<Edge> children = position.children();
    if (!children.isEmpty()) {
      context.suspendSteering();
    }
    positions.close(position);
    neighbours.clear(position);
    leaveParent(position);
    // Cohabitants rejoin first: if one takes over this address, the extents stay as they were.
    boolean hasSuccessor = position.rank == 0 && !position.cohabitants.isEmpty();
    children.forEach(
        child -> endEdge(child, hasSuccessor && !position.cohabitants.contains(child)));
  }

  /**
   * Rebalances a manager that has too many children. It dismisses the half with the largest
   * extents, and joins again after them. They divide most of its extent, and it keeps the part
   * around its own address.
   */
  void shed(LocalTorusPosition position) {
    context.suspendSteering();
    List<Edge> larger =
        position.grants.values().stream()
            .sorted(Comparator.comparingInt(child -> child.other().extent().depth()))
            .limit(position.grants.size() / 2)
            .toList();
    position.joining = true;
    context.sequence(
        () -> {
          leaveParent(position);
          larger.forEach(child -> dismiss(position, child));
        },
        () -> {
          position.joining = false;
          join(position);
        });
  }

  private void routeJoin(Join join, Extent address) {
    Peer next;
    boolean byTree = join.getByCustody() || join.getHops() >= TorusRouter.GEOMETRIC_HOPS;
    if (context.isFlooding()) {
      // During a repair, parents and neighbours may be gone or cut off, so use the backbone.
      next = context.backboneParent();
    } else {
      TorusRouter router = routers.get();
      next = byTree ? null : router.byGeometry(List.of(address));
      byTree = next == null;
      next = byTree ? router.byTree(address) : next;
    }
    if (next == null) {
      becomeRoot();
      onJoin(join);
    } else {
      forwardJoin(next, join.toBuilder().setByCustody(byTree).setDescending(false));
    }
  }

  /**
   * Grants the largest extent that holds the joiner's address and not the manager's. If another
   * child has that extent, the join goes on to it.
   */
  private void grantExtent(LocalTorusPosition manager, Join join, Extent address) {
    TorusPositionRef joiner =
        new TorusPositionRef(join.getJoiner(), address, address.apartFrom(manager.address));
    Edge earlier = manager.grants.get(joiner.extent());
    if (earlier != null && !earlier.other().isSamePosition(joiner)) {
      forwardJoin(earlier.other().peer(), join.toBuilder().setDescending(false));
      return;
    }
    Edge child = new Edge(context.random().nextLong(), joiner);
    manager.grants.put(joiner.extent(), child);
    Grant.Builder grant = grant(manager, child);
    neighbours
        .neighboursFor(manager, joiner.extent())
        .forEach(it -> grant.addNeighbours(it.toWire()));
    context.send(joiner.peer(), joiner.frame().setGrant(grant).build());
  }

  /** Adds a cohabitant. They form a subtree, since one address can have thousands. */
  private void addCohabitant(LocalTorusPosition host, Join join) {
    TorusPositionRef joiner = new TorusPositionRef(join.getJoiner(), host.address, host.address);
    host.cohabitants.removeIf(child -> child.other().isSamePosition(joiner));
    if (host.cohabitants.size() < MAX_COHABITANT_CHILDREN) {
      Edge child = new Edge(context.random().nextLong(), joiner);
      host.cohabitants.add(child);
      Grant.Builder grant = grant(host, child).setRank(host.rank + 1);
      context.send(joiner.peer(), joiner.frame().setGrant(grant).build());
    } else {
      // Round robin keeps the subtree balanced.
      Edge next = host.cohabitants.remove(0);
      host.cohabitants.add(next);
      forwardJoin(next.other().peer(), join.toBuilder().setDescending(true));
    }
  }

  private void forwardJoin(Peer to, Join.Builder join) {
    if (join.getHops() < TorusRouter.MAX_HOPS) {
      context.send(to, TorusFrame.newBuilder().setJoin(join.setHops(join.getHops() + 1)).build());
    } else {
      context.suspendSteering();
    }
  }

  private static Grant.Builder grant(LocalTorusPosition parent, Edge child) {
    return Grant.newBuilder()
        .setTie(child.number())
        .setGuardian(parent.asParent().toWire())
        .setExtent(child.other().extent().digits());
  }

  /** Makes this peer the root, which holds the whole surface. */
  private void becomeRoot() {
    context.suspendSteering();
    LocalTorusPosition allOnes = positions.open(surface.allOnes());
    leaveParent(allOnes);
    allOnes.root = true;
    settle(allOnes, surface.whole(), 0);
  }

  /** Takes a new extent and rank, and dismisses the children that no longer fit. */
  private void settle(LocalTorusPosition position, Extent extent, int rank) {
    if (rank != position.rank) {
      List.copyOf(position.cohabitants).forEach(child -> dismiss(position, child));
    }
    for (Edge child : List.copyOf(position.grants.values())) {
      if (!extent.covers(child.other().extent())) {
        dismiss(position, child);
      }
    }
    if (!extent.equals(position.extent) || rank > 0) {
      neighbours.clear(position);
    }
    position.extent = extent;
    position.rank = rank;
    announceSize(position);
  }

  private void announceSize(LocalTorusPosition position) {
    Resize.Builder resize = Resize.newBuilder().setExtent(position.asParent().extent().digits());
    for (Edge child : position.children()) {
      TorusFrame frame = child.other().frame().setResize(resize.setTie(child.number())).build();
      context.hint(child.other().peer(), frame);
    }
  }

  private void leaveParent(LocalTorusPosition position) {
    Edge parent = position.parent;
    position.parent = null;
    if (parent != null) {
      endEdge(parent, false);
    }
  }

  private void dismiss(LocalTorusPosition position, Edge child) {
    position.dropChild(child.number());
    endEdge(child, false);
  }

  private void endEdge(Edge edge, boolean giveWay) {
    context.send(edge.other().peer(), parting(edge, giveWay));
  }

  private static TorusFrame parting(Edge edge, boolean giveWay) {
    Parting.Builder parting = Parting.newBuilder().setTie(edge.number()).setGiveWay(giveWay);
    return edge.other().frame().setParting(parting).build();
  }
}
