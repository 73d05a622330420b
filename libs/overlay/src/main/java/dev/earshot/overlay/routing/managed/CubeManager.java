package dev.earshot.overlay.routing.managed;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Region;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.managed.CheckInRequest;
import dev.earshot.wire.managed.CheckInResponse;
import dev.earshot.wire.managed.ListManagersResponse;
import dev.earshot.wire.managed.PartId;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;

/**
 * The server that lays out managed hypercubes: it assigns positions and tells peers their
 * neighbours. It keeps its trees only in memory and never calls a peer, so whoever causes a change
 * forwards the new views. It is not thread-safe.
 */
public final class CubeManager {
  public static final int MAX_MANAGERS = 63;

  /** A part that gets no call for this long is forgotten. Its peers, if any, would restore it. */
  static final long IDLE_MILLIS = 60_000;

  static final int MAX_PARTS = 16_384;
  static final int MAX_ENTRIES = 250_000;
  static final int MAX_NAMED = 4_096;

  private final LayoutTreePartitioner partitioning;
  private final long fingerprint;
  private final LongSupplier clockMillis;
  private final RandomGenerator random;

  /** In the order of their last calls, the oldest first. */
  private final Map<PartId, LayoutTreePartition> parts =
      new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);

  private long entries;

  /**
   * Makes a manager that knows no tree yet.
   *
   * @param managers the addresses of all managers, in the same order on each; none if this is the
   *     only one
   * @param clockMillis must never go back
   */
  public CubeManager(List<String> managers, LongSupplier clockMillis, RandomGenerator random) {
    if (managers.size() > MAX_MANAGERS) {
      throw new IllegalArgumentException(
          "there are " + managers.size() + " managers, past the limit of " + MAX_MANAGERS);
    }
    this.partitioning = new LayoutTreePartitioner(List.copyOf(managers));
    this.fingerprint = partitioning.fingerprint();
    this.clockMillis = clockMillis;
    this.random = random;
  }

  public ListManagersResponse listManagers() {
    return ListManagersResponse.newBuilder().addAllAddresses(partitioning.addresses()).build();
  }

  public CheckInResponse checkIn(CheckInRequest request) {
    check(request);
    forgetIdle();
    LayoutTreePartition part = parts.computeIfAbsent(request.getPart(), this::newPart);
    int before = part.tree().size();
    int newcomers =
        request.getRecollection().getNeighboursCount() + (part.knows(request.getPeer()) ? 0 : 1);
    if (entries + newcomers > MAX_ENTRIES) {
      throw full(MAX_ENTRIES + " peers");
    }
    CheckInResponse response = part.checkIn(request, clockMillis.getAsLong());
    entries += part.tree().size() - before;
    return response;
  }

  /** Drops the trees of spaces that are gone, or have another topology by now. */
  public void forgetIdle() {
    for (Iterator<LayoutTreePartition> oldest = parts.values().iterator(); oldest.hasNext(); ) {
      LayoutTreePartition part = oldest.next();
      if (clockMillis.getAsLong() - part.calledAt() <= IDLE_MILLIS) {
        return;
      }
      entries -= part.tree().size();
      oldest.remove();
    }
  }

  /** How many peers it keeps, counting one for each part that a peer is in. */
  public long entries() {
    return entries;
  }

  public long slots() {
    return parts.values().stream().mapToLong(part -> part.tree().slots()).sum();
  }

  private LayoutTreePartition newPart(PartId id) {
    if (parts.size() >= MAX_PARTS) {
      throw full(MAX_PARTS + " parts of trees");
    }
    int tier = id.getRegion().getLength();
    int endDimension = tier == partitioning.lowestTier() ? Long.SIZE : tier + 1;
    CubeLayoutTree tree = CubeLayoutTree.create(id.getReducedFrom(), endDimension);
    return new LayoutTreePartition(id.getRegion(), tree, random, clockMillis.getAsLong());
  }

  private void check(CheckInRequest request) {
    if (request.getManagers() != fingerprint) {
      throw new Refusal(
          Refusal.Kind.PRECONDITION,
          "the caller has another list of managers; earshot.managers must be the same on all");
    }
    PartId part = request.getPart();
    InputLimit.NAME.check(part.getSpace().getName());
    if (Integer.toUnsignedLong(part.getReducedFrom()) > ManagedCubeSettings.MAX_REDUCED_FROM) {
      throw Refusal.invalid("reduced_from is past " + ManagedCubeSettings.MAX_REDUCED_FROM);
    }
    checkRegion(request);
    if (request.getUnreachableCount() + request.getRecollection().getNeighboursCount()
        > MAX_NAMED) {
      throw Refusal.invalid("the call names more than " + MAX_NAMED + " neighbours");
    }
    check(request.getPeer());
    for (Seat neighbour : request.getRecollection().getNeighboursList()) {
      check(neighbour.getPeer());
    }
  }

  private void checkRegion(CheckInRequest request) {
    Region region = request.getPart().getRegion();
    int tier = region.getLength();
    if (tier < 0 || tier > partitioning.lowestTier()) {
      throw Refusal.invalid("the tree has no tier " + Integer.toUnsignedString(tier));
    }
    if (!request.hasPosition() && tier != partitioning.lowestTier()) {
      throw Refusal.invalid("only the managers of the lowest tier assign positions");
    }
    long position = request.hasPosition() ? request.getPosition() : region.getBits();
    if (!PositionArithmetic.region(position, tier).equals(region)) {
      throw Refusal.invalid("the position is outside the part's region");
    }
  }

  private static void check(Peer peer) {
    if (peer.getId().isEmpty()) {
      throw Refusal.invalid("a peer has no id");
    }
    InputLimit.checkPeer(peer);
  }

  private static Refusal full(String limit) {
    return new Refusal(Refusal.Kind.EXHAUSTED, "the manager is at its limit of " + limit);
  }
}
