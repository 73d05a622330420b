package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.overlay.routing.torus.LocalPosition.Tie;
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
 * JOIN, LEAVE and takeover: makes and ends the ties between guardians and wards.
 *
 * <p>When a tie ends, the guardian has the extent back, and the ward joins again with its own wards
 * in tow. So of a lost manager's wards, the first to arrive is granted the whole of its extent, and
 * the rest join that one.
 */
final class ExtentOwnershipTree {
  private static final int MAX_COHABITANT_CHILDREN = 8;

  private final StructureContext context;
  private final SurfaceAddressing surface;
  private final LocalPositionTable positions;
  private final NeighbourDiscovery neighbours;
  private final Supplier<TorusRouter> routers;

  ExtentOwnershipTree(
      StructureContext context,
      SurfaceAddressing surface,
      LocalPositionTable positions,
      NeighbourDiscovery neighbours,
      Supplier<TorusRouter> routers) {
    this.context = context;
    this.surface = surface;
    this.positions = positions;
    this.neighbours = neighbours;
    this.routers = routers;
  }

  /**
   * The backbone's root holds the whole surface, so an orphan can always find it. It does so from
   * the summit, where addresses are rare and grants therefore few.
   */
  void followBackbone() {
    LocalPosition summit = positions.at(surface.summit());
    boolean holds = summit != null && summit.root;
    if (context.backboneParent() == null) {
      if (!holds) {
        takeSurface();
      }
    } else if (summit != null && holds && context.isFlooding()) {
      summit.root = false;
    }
  }

  /** Does nothing for a position that has its place, or has asked for it. */
  void join(LocalPosition position) {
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

  void onGrant(@Nullable LocalPosition position, Grant grant) {
    Tie guardian = new Tie(grant.getTie(), surface.read(grant.getGuardian()));
    Extent extent = surface.readExtent(grant.getExtent());
    List<PositionRef> adjacent = grant.getNeighboursList().stream().map(surface::read).toList();
    if (position == null || position.root || !extent.covers(position.address)) {
      part(guardian, false);
      return;
    }
    if (position.isPlaced()) {
      context.suspendSteering();
      leaveGuardian(position);
    }
    position.guardian = guardian;
    settle(position, extent, grant.getRank());
    neighbours.greet(position, adjacent);
  }

  void onParting(LocalPosition position, Parting parting) {
    position.dropWard(parting.getTie());
    if (position.guardian != null && position.guardian.number() == parting.getTie()) {
      context.suspendSteering();
      position.guardian = null;
      if (!parting.getGiveWay()) {
        join(position);
      }
    }
  }

  void onResize(LocalPosition position, Resize resize) {
    Tie tie = position.guardian;
    if (tie != null && tie.number() == resize.getTie()) {
      Extent extent = surface.readExtent(resize.getExtent());
      position.guardian =
          new Tie(tie.number(), new PositionRef(tie.other().peer(), tie.other().address(), extent));
      if (position.rank > 0) {
        announceSize(position);
      }
    }
  }

  /** The peer may be alive and unaware, so it is told, but nothing waits for it. */
  void onLost(String peerId) {
    for (LocalPosition position : positions.all()) {
      position.neighbours.removeIf(other -> other.isOn(peerId));
      for (Tie tie : position.ties()) {
        if (tie.other().isOn(peerId)) {
          position.dropWard(tie.number());
          position.guardian = tie.equals(position.guardian) ? null : position.guardian;
          context.hint(tie.other().peer(), parting(tie, false));
        }
      }
    }
  }

  /** LEAVE. Waves can do without a position that has neither members nor wards. */
  void leave(LocalPosition position) {
    List<Tie> wards = position.wards();
    if (!wards.isEmpty()) {
      context.suspendSteering();
    }
    positions.close(position);
    neighbours.clear(position);
    leaveGuardian(position);
    // Cohabitants come first. One that succeeds it keeps the surface as it was.
    boolean hasSuccessor = position.rank == 0 && !position.cohabitants.isEmpty();
    wards.forEach(ward -> part(ward, hasSuccessor && !position.cohabitants.contains(ward)));
  }

  /**
   * Rebalancing. The manager lets the larger half of its grants go, and joins again after their
   * holders. They share out most of its extent, and it keeps the part around its address.
   */
  void shed(LocalPosition position) {
    context.suspendSteering();
    List<Tie> larger =
        position.grants.values().stream()
            .sorted(Comparator.comparingInt(ward -> ward.other().extent().depth()))
            .limit(position.grants.size() / 2)
            .toList();
    position.joining = true;
    context.sequence(
        () -> {
          leaveGuardian(position);
          larger.forEach(ward -> dismiss(position, ward));
        },
        () -> {
          position.joining = false;
          join(position);
        });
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
      takeSurface();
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
    if (host.cohabitants.size() < MAX_COHABITANT_CHILDREN) {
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

  private void takeSurface() {
    context.suspendSteering();
    LocalPosition summit = positions.open(surface.summit());
    leaveGuardian(summit);
    summit.root = true;
    settle(summit, surface.whole(), 0);
  }

  /** Takes a place, and dismisses the wards that do not fit it. */
  private void settle(LocalPosition position, Extent extent, int rank) {
    if (rank != position.rank) {
      List.copyOf(position.cohabitants).forEach(ward -> dismiss(position, ward));
    }
    for (Tie ward : List.copyOf(position.grants.values())) {
      if (!extent.covers(ward.other().extent())) {
        dismiss(position, ward);
      }
    }
    if (!extent.equals(position.extent) || rank > 0) {
      neighbours.clear(position);
    }
    position.extent = extent;
    position.rank = rank;
    announceSize(position);
  }

  private void announceSize(LocalPosition position) {
    Resize.Builder resize = Resize.newBuilder().setExtent(position.asGuardian().extent().digits());
    for (Tie ward : position.wards()) {
      TorusFrame frame = ward.other().frame().setResize(resize.setTie(ward.number())).build();
      context.hint(ward.other().peer(), frame);
    }
  }

  private void leaveGuardian(LocalPosition position) {
    Tie guardian = position.guardian;
    position.guardian = null;
    if (guardian != null) {
      part(guardian, false);
    }
  }

  private void dismiss(LocalPosition position, Tie ward) {
    position.dropWard(ward.number());
    part(ward, false);
  }

  private void part(Tie tie, boolean giveWay) {
    context.send(tie.other().peer(), parting(tie, giveWay));
  }

  private static TorusFrame parting(Tie tie, boolean giveWay) {
    Parting.Builder parting = Parting.newBuilder().setTie(tie.number()).setGiveWay(giveWay);
    return tie.other().frame().setParting(parting).build();
  }
}
