package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.overlay.routing.torus.LocalPosition.Tie;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.torus.Grant;
import dev.earshot.wire.torus.Join;
import dev.earshot.wire.torus.TorusFrame;
import java.util.List;
import java.util.function.Supplier;

/**
 * Takes a JOIN to the position that has its address, and makes the grant there. A manager makes its
 * grants one at a time, which orders simultaneous joins.
 */
final class Reception {
  private static final int COHABITANTS_EACH = 8;

  private final StructureContext context;
  private final SurfaceAddressing surface;
  private final LocalPositionTable positions;
  private final NeighbourDiscovery neighbours;
  private final Supplier<TorusRouter> routers;

  /** Makes this peer the holder of the whole surface, for a JOIN that has nowhere else to go. */
  private final Runnable takeSurface;

  Reception(
      StructureContext context,
      SurfaceAddressing surface,
      LocalPositionTable positions,
      NeighbourDiscovery neighbours,
      Supplier<TorusRouter> routers,
      Runnable takeSurface) {
    this.context = context;
    this.surface = surface;
    this.positions = positions;
    this.neighbours = neighbours;
    this.routers = routers;
    this.takeSurface = takeSurface;
  }

  void onJoin(Join join) {
    Extent address = surface.readAddress(join.getAddress());
    LocalPosition host = join.getDescending() ? positions.at(address) : null;
    if (host == null || !host.isPlaced()) {
      host = positions.closestOver(address);
    }
    if (host == null) {
      route(join, address);
    } else if (!host.address.equals(address)) {
      carve(host, join, address);
    } else if (!context.isSelf(join.getJoiner())) {
      lodge(host, join);
    }
  }

  private void route(Join join, Extent address) {
    Peer next;
    boolean byCustody = join.getByCustody() || join.getHops() >= TorusRouter.GEOMETRIC_HOPS;
    if (context.isFlooding()) {
      // Guardians and neighbours may be cut off from the rest, or gone.
      next = context.backboneParent();
    } else {
      TorusRouter router = routers.get();
      next = byCustody ? null : router.byGeometry(List.of(address));
      byCustody = next == null;
      next = byCustody ? router.byCustody(address) : next;
    }
    if (next == null) {
      takeSurface.run();
      onJoin(join);
    } else {
      pass(next, join.toBuilder().setByCustody(byCustody).setDescending(false));
    }
  }

  private void carve(LocalPosition manager, Join join, Extent address) {
    PositionRef joiner =
        new PositionRef(join.getJoiner(), address, address.apartFrom(manager.address));
    Tie earlier = manager.grants.get(joiner.extent());
    if (earlier != null && !earlier.other().isSamePosition(joiner)) {
      pass(earlier.other().peer(), join.toBuilder().setDescending(false));
      return;
    }
    Tie ward = new Tie(context.random().nextLong(), joiner);
    manager.grants.put(joiner.extent(), ward);
    Grant.Builder grant = grant(manager, ward);
    neighbours
        .inheritance(manager, joiner.extent())
        .forEach(it -> grant.addNeighbours(it.toWire()));
    context.send(joiner.peer(), joiner.frame().setGrant(grant).build());
  }

  /** Cohabitants hang in a tree, since one address can have thousands. */
  private void lodge(LocalPosition host, Join join) {
    PositionRef joiner = new PositionRef(join.getJoiner(), host.address, host.address);
    host.cohabitants.removeIf(ward -> ward.other().isSamePosition(joiner));
    if (host.cohabitants.size() < COHABITANTS_EACH) {
      Tie ward = new Tie(context.random().nextLong(), joiner);
      host.cohabitants.add(ward);
      Grant.Builder grant = grant(host, ward).setRank(host.rank + 1);
      context.send(joiner.peer(), joiner.frame().setGrant(grant).build());
    } else {
      // Taking turns keeps the tree level.
      Tie next = host.cohabitants.remove(0);
      host.cohabitants.add(next);
      pass(next.other().peer(), join.toBuilder().setDescending(true));
    }
  }

  private void pass(Peer to, Join.Builder join) {
    if (join.getHops() < TorusRouter.MAX_HOPS) {
      context.send(to, TorusFrame.newBuilder().setJoin(join.setHops(join.getHops() + 1)).build());
    } else {
      context.suspendSteering();
    }
  }

  private static Grant.Builder grant(LocalPosition guardian, Tie ward) {
    return Grant.newBuilder()
        .setTie(ward.number())
        .setGuardian(guardian.asGuardian().toWire())
        .setExtent(ward.other().extent().digits());
  }
}
