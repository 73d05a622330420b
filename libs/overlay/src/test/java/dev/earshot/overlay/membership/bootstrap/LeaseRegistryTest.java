package dev.earshot.overlay.membership.bootstrap;

import static dev.earshot.overlay.membership.bootstrap.LeaseRegistry.LEASE_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.wire.bootstrap.ClaimRequest;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.bootstrap.EnterResponse;
import dev.earshot.wire.bootstrap.ReleaseRequest;
import dev.earshot.wire.bootstrap.RenewRequest;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Region;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.common.SpaceId;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class LeaseRegistryTest {
  private static final SpaceId SPACE = SpaceId.newBuilder().setName("fleet").build();
  private static final long UPPER_HALF = 1L << 63;
  private static final Seat A = seat("a", 0);
  private static final Seat B = seat("b", UPPER_HALF);

  private final MemoryLeaseStore store = new MemoryLeaseStore();
  private long now = 1_000_000;
  private LeaseRegistry registry = start();

  @Test
  void onlyTheFirstToEnterOpens() {
    assertThat(enter(A).getOpened()).isTrue();
    assertThat(enter(A).getOpened()).isTrue();
    assertThat(enter(B)).isEqualTo(EnterResponse.newBuilder().addContacts(A).build());
  }

  @Test
  void eachIncarnationIsOpenedOnItsOwn() {
    enter(A);
    var reborn = EnterRequest.newBuilder().setSpace(SPACE.toBuilder().setIncarnation(7));
    assertThat(registry.enter(reborn.setOpeningSeat(B).build()).getOpened()).isTrue();
  }

  @Test
  void enteringAnOpenSpaceEndsTheCallersLease() {
    renew(A);
    renew(B);
    enter(B);
    assertThat(everyone()).containsExactly(A);
  }

  @Test
  void goneLeasesEndFirst() {
    enter(A);
    assertThat(enter(B, A.getPosition()).getOpened()).isTrue();
  }

  @Test
  void contactsAndOccupantsVaryFromCallToCall() {
    for (long i = 0; i < 16; i++) {
      renew(seat("p" + i, i << 60));
    }
    Set<Seat> contacts = new HashSet<>();
    Set<Seat> occupants = new HashSet<>();
    for (int i = 0; i < 100; i++) {
      List<Seat> some = enter(A).getContactsList();
      assertThat(some).hasSize(3).doesNotHaveDuplicates();
      contacts.addAll(some);
      some = renew(A, region(UPPER_HALF, 1));
      assertThat(some).hasSize(4).allMatch(seat -> seat.getPosition() < 0);
      occupants.addAll(some);
    }
    assertThat(contacts).hasSize(16);
    assertThat(occupants).hasSize(8);
  }

  @Test
  void aClaimNeedsARegionFreeOfOthers() {
    renew(A);
    assertThat(claim(B, region(0, 0))).containsExactly(A);
    assertThat(everyone()).containsExactly(A);
    assertThat(claim(B, region(UPPER_HALF, 1))).isEmpty();
    assertThat(claim(B, region(UPPER_HALF, 1))).isEmpty();
    assertThat(claim(seat("c", -1), region(-1, 1))).containsExactly(B);
    assertThat(claim(seat("c", -1), region(-1, 64))).isEmpty();
  }

  @Test
  void aPeerHasOneLeaseAndReleasesItOnlyByItsPosition() {
    Seat moved = seat("a", 5);
    renew(A);
    renew(moved);
    release(A);
    assertThat(everyone()).containsExactly(moved);
    release(moved);
    assertThat(store.size()).isZero();
  }

  @Test
  void aLeaseLastsFromItsLastRenewal() {
    renew(A);
    passBusily(20_000);
    renew(A);
    passBusily(LEASE_MILLIS - 1);
    assertThat(everyone()).containsExactly(A);
    passBusily(1);
    assertThat(store.size()).isZero();
  }

  @Test
  void aSilenceGrantsAGracePeriodToLeasesThatWereLive() {
    renew(B);
    passBusily(30_000);
    renew(A);
    passBusily(20_000);
    now += 3_600_000;
    assertGracePeriodFor(A);
  }

  @Test
  void aRestartGrantsAGracePeriod() {
    renew(A);
    now += 3_600_000;
    registry = start();
    assertGracePeriodFor(A);
  }

  @Test
  void aSecondSilenceRenewsTheGracePeriod() {
    renew(A);
    passBusily(20_000);
    now += 60_000;
    everyone();
    now += 60_000;
    assertGracePeriodFor(A);
  }

  @Test
  void aLoneSlowCallerStillOutlastsADeadPeer() {
    renew(A);
    passBusily(20_000);
    for (int i = 0; i < LeaseGracePeriod.MAX_IN_A_ROW; i++) {
      now += 60_000;
      assertThat(enter(B).getOpened()).isFalse();
    }
    now += 60_000;
    assertThat(enter(B).getOpened()).isTrue();
  }

  @Test
  void aFullTableRefusesNewLeasesButRenewsOldOnes() {
    registry = new LeaseRegistry(store, () -> now, new SplittableRandom(1), 1);
    renew(A);
    assertThatThrownBy(() -> renew(B)).hasMessageContaining("limit of 1 leases");
    assertThat(renew(A, region(0, 0))).isEmpty();
  }

  @Test
  void malformedRequestsChangeNothing() {
    assertThatThrownBy(() -> renew(A, region(0, 65))).hasMessageContaining("at most 64 bits");
    assertThatThrownBy(() -> enter(seat("", 0))).hasMessageContaining("no peer id");
    assertThat(store.size()).isZero();
  }

  private void assertGracePeriodFor(Seat seat) {
    assertThat(everyone()).containsExactly(seat);
    passBusily(LeaseGracePeriod.LENGTH_MILLIS - 1);
    assertThat(everyone()).containsExactly(seat);
    passBusily(1);
    assertThat(everyone()).isEmpty();
  }

  /** Lets time pass with other requests coming in, so that there is no silence. */
  private void passBusily(long millis) {
    for (long end = now + millis; now < end; ) {
      now = Math.min(end, now + 5_000);
      release(seat("other", 0));
    }
  }

  private LeaseRegistry start() {
    return new LeaseRegistry(store, () -> now, new SplittableRandom(1));
  }

  private List<Seat> everyone() {
    Seat observer = seat("observer", 1);
    List<Seat> seats = renew(observer, region(0, 0));
    release(observer);
    return seats;
  }

  private EnterResponse enter(Seat seat, Long... gone) {
    return registry.enter(
        EnterRequest.newBuilder()
            .setSpace(SPACE)
            .setOpeningSeat(seat)
            .addAllGone(List.of(gone))
            .build());
  }

  private List<Seat> claim(Seat seat, Region region) {
    var request = ClaimRequest.newBuilder().setSpace(SPACE).setSeat(seat).setRegion(region);
    return registry.claim(request.build()).getOccupantsList();
  }

  private List<Seat> renew(Seat seat, Region... regions) {
    var request = RenewRequest.newBuilder().setSpace(SPACE).setSeat(seat);
    return registry.renew(request.addAllRegions(List.of(regions)).build()).getOccupantsList();
  }

  private void release(Seat seat) {
    registry.release(ReleaseRequest.newBuilder().setSpace(SPACE).setSeat(seat).build());
  }

  private static Seat seat(String id, long position) {
    return Seat.newBuilder().setPeer(Peer.newBuilder().setId(id)).setPosition(position).build();
  }

  private static Region region(long bits, int length) {
    return Region.newBuilder().setBits(bits).setLength(length).build();
  }
}
