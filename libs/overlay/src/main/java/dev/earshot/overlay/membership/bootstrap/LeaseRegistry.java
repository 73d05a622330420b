package dev.earshot.overlay.membership.bootstrap;

import dev.earshot.model.Limit;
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
 * Who sits where in each space. The host makes one call at a time, each as one transaction on the
 * store. A call throws {@link Refusal} for a malformed request or a full table.
 *
 * <p>Every call first removes the leases that have run out, so whatever the store holds is live.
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
  private final LeaseGracePeriod amnesty = new LeaseGracePeriod();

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
    Limit.NAME.check(space.getName());
    Limit.checkPeer(caller.getPeer());
    checkCount("gone positions", gone.size(), MAX_GONE);

    store.removeExpired(amnesty.onRequest(clockMillis.getAsLong()));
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

  /** Picks each contact on its own, since peers that sit side by side are cut off together. */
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

  /** Other peers' seats from a random point of the span onward, wrapping round at its end. */
  private List<Seat> sample(SpaceId space, PositionRange span, Seat caller, int limit) {
    String self = caller.getPeer().getId();
    long start = span.randomPosition(random);
    List<Seat> seats = new ArrayList<>(store.range(space, start, span.last(), self, limit));
    if (seats.size() < limit && start != span.first()) {
      seats.addAll(store.range(space, span.first(), start - 1, self, limit - seats.size()));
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
