package dev.earshot.overlay.membership.bootstrap;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.wire.bootstrap.ClaimRequest;
import dev.earshot.wire.bootstrap.ClaimResponse;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.bootstrap.EnterResponse;
import dev.earshot.wire.bootstrap.ReleaseRequest;
import dev.earshot.wire.bootstrap.ReleaseResponse;
import dev.earshot.wire.bootstrap.RenewRequest;
import dev.earshot.wire.bootstrap.RenewResponse;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.common.SpaceId;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;

/**
 * The bootstrap directory's logic: grants, renews and ends the leases on hypercube positions. The
 * host makes one call at a time, each as one transaction on the store. A call throws {@link
 * Refusal} for a malformed request or a full table.
 *
 * <p>Every call first removes the expired leases, so all that remain in the store are valid.
 */
public final class LeaseRegistry {
  public static final long LEASE_MILLIS = 45_000;

  static final long MAX_LEASES = 1_000_000;
  static final int MAX_REGIONS = 1_024;
  static final int MAX_GONE = 16_384;

  private static final int CONTACTS = 3;
  private static final int OCCUPANTS = 4;

  private final LeaseStore store;
  private final LongSupplier clockMillis;
  private final RandomGenerator random;
  private final long maxLeases;
  private final LeaseGracePeriod gracePeriod = new LeaseGracePeriod();

  public LeaseRegistry(LeaseStore store, LongSupplier clockMillis, RandomGenerator random) {
    this(store, clockMillis, random, MAX_LEASES);
  }

  LeaseRegistry(
      LeaseStore store, LongSupplier clockMillis, RandomGenerator random, long maxLeases) {
    this.store = store;
    this.clockMillis = clockMillis;
    this.random = random;
    this.maxLeases = maxLeases;
  }

  /** Returns contacts to join through. If there are none, the caller becomes the first peer. */
  public EnterResponse enter(EnterRequest request) {
    SpaceId space = request.getSpace();
    Seat seat = request.getOpeningSeat();
    begin(space, seat, request.getGoneList());
    List<Seat> contacts = contacts(space, seat);
    if (contacts.isEmpty()) {
      lease(space, seat);
    } else {
      store.remove(space, seat.getPeer().getId());
    }
    return EnterResponse.newBuilder()
        .setOpened(contacts.isEmpty())
        .addAllContacts(contacts)
        .build();
  }

  /**
   * Grants a lease only in a region where no other peer has one. So two joiners never enter the
   * same empty region unaware of each other.
   */
  public ClaimResponse claim(ClaimRequest request) {
    SpaceId space = request.getSpace();
    PositionRange region = PositionRange.of(request.getRegion());
    begin(space, request.getSeat(), request.getGoneList());
    List<Seat> occupants = sample(space, region, request.getSeat(), OCCUPANTS);
    if (occupants.isEmpty()) {
      lease(space, request.getSeat());
    }
    return ClaimResponse.newBuilder().addAllOccupants(occupants).build();
  }

  /** Extends or restores the caller's lease, and returns some peers from each given region. */
  public RenewResponse renew(RenewRequest request) {
    SpaceId space = request.getSpace();
    checkCount("regions", request.getRegionsCount(), MAX_REGIONS);
    List<PositionRange> regions = request.getRegionsList().stream().map(PositionRange::of).toList();
    begin(space, request.getSeat(), request.getGoneList());
    lease(space, request.getSeat());
    Set<Seat> occupants = new LinkedHashSet<>();
    for (PositionRange region : regions) {
      occupants.addAll(sample(space, region, request.getSeat(), OCCUPANTS));
    }
    return RenewResponse.newBuilder().addAllOccupants(occupants).build();
  }

  public ReleaseResponse release(ReleaseRequest request) {
    begin(request.getSpace(), request.getSeat(), List.of());
    store.removeIfSeated(request.getSpace(), request.getSeat());
    return ReleaseResponse.getDefaultInstance();
  }

  private void begin(SpaceId space, Seat caller, List<Long> gone) {
    if (space.getName().isEmpty()) {
      throw Refusal.invalid("the request names no space");
    }
    if (caller.getPeer().getId().isEmpty()) {
      throw Refusal.invalid("the seat has no peer id");
    }
    InputLimit.NAME.check(space.getName());
    InputLimit.checkPeer(caller.getPeer());
    checkCount("gone positions", gone.size(), MAX_GONE);

    store.removeExpired(gracePeriod.onRequest(clockMillis.getAsLong()));
    for (long position : gone) {
      store.removeAt(space, position);
    }
  }

  private void lease(SpaceId space, Seat seat) {
    if (store.size() >= maxLeases && !store.contains(space, seat.getPeer().getId())) {
      throw new Refusal(
          Refusal.Kind.EXHAUSTED,
          "the bootstrap directory holds its limit of " + maxLeases + " leases");
    }
    store.put(space, seat, clockMillis.getAsLong() + LEASE_MILLIS);
  }

  /**
   * Samples each contact separately, since peers at adjacent positions tend to be cut off together.
   */
  private List<Seat> contacts(SpaceId space, Seat caller) {
    List<Seat> contacts = new ArrayList<>();
    for (int wanted = 1; wanted <= CONTACTS; wanted++) {
      sample(space, PositionRange.EVERYWHERE, caller, wanted).stream()
          .filter(seat -> !contacts.contains(seat))
          .findFirst()
          .ifPresent(contacts::add);
    }
    return contacts;
  }

  /** Other peers' seats from a random point of the range onward, wrapping around at its end. */
  private List<Seat> sample(SpaceId space, PositionRange range, Seat caller, int limit) {
    String self = caller.getPeer().getId();
    long start = range.randomPosition(random);
    List<Seat> seats = new ArrayList<>(store.range(space, start, range.last(), self, limit));
    if (seats.size() < limit && start != range.first()) {
      seats.addAll(store.range(space, range.first(), start - 1, self, limit - seats.size()));
    }
    return seats;
  }

  private static void checkCount(String what, int count, int max) {
    if (count > max) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "the request has " + count + " " + what + ", past the limit of " + max);
    }
  }
}
