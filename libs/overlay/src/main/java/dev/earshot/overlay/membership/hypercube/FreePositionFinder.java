package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.wire.bootstrap.ClaimRequest;
import dev.earshot.wire.bootstrap.ClaimResponse;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.bootstrap.EnterResponse;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Region;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.hypercube.Offer;
import dev.earshot.wire.hypercube.Seek;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Finds a position for this peer. It sends join requests toward a few random positions, takes the
 * offer of the largest empty region, and leases that region from the bootstrap directory. The lease
 * decides between joiners that want the same region.
 */
final class FreePositionFinder {
  private static final int SAMPLES = 3;
  private static final long FIRST_OFFER_MILLIS = 1_000;
  private static final long LATER_OFFERS_MILLIS = 150;
  private static final long MAX_BACKOFF_MILLIS = 400;

  /**
   * A region that peers still offer this long after its lease was refused is skipped. Its lease
   * belongs to a peer that has lapsed, but still renews.
   */
  private static final long BLOCKED_MILLIS = 2_000;

  private static final int MAX_REMEMBERED = 32;

  /** Receives the position, once: as the first peer of the space, or through an offer. */
  interface Listener {
    void opened(long position);

    void admitted(long position, Seat champion, Offer offer);
  }

  private record Proposal(Seat champion, Offer offer) {}

  private final MembershipDependencies context;
  private final Host host;
  private final Listener listener;
  private final OneShotTimer retry;
  private final OneShotTimer decision;
  private final long openingPosition;
  private final List<Proposal> proposals = new ArrayList<>();
  private final List<Long> gone = new ArrayList<>();
  private final Map<Region, Long> refusedAt = new LinkedHashMap<>();
  private List<Seat> contacts = List.of();
  private long attempt;
  private int failures;
  private boolean cancelled;

  FreePositionFinder(MembershipDependencies context, Listener listener) {
    this.context = context;
    this.host = context.host();
    this.listener = listener;
    this.retry = new OneShotTimer(host.scheduler(), this::start);
    this.decision = new OneShotTimer(host.scheduler(), this::decide);
    this.openingPosition = PositionArithmetic.withRandomHalf(0, host.random().nextLong());
  }

  void start() {
    EnterRequest request =
        EnterRequest.newBuilder()
            .setSpace(context.space())
            .setOpeningSeat(seat(openingPosition))
            .addAllGone(gone)
            .build();
    host.bootstrap().enter(request, unlessCancelled(this::onEntered));
  }

  void cancel() {
    cancelled = true;
    retry.cancel();
    decision.cancel();
  }

  void onOffer(Peer from, Offer offer) {
    if (offer.getAttempt() != attempt || offer.getDimension() < 0 || !decision.isArmed()) {
      return;
    }
    Seat champion =
        Seat.newBuilder().setPeer(from).setPosition(offer.getChampion().getPosition()).build();
    proposals.add(new Proposal(champion, avoidBlocked(offer)));
    decision.reset(proposals.size() == SAMPLES ? 0 : LATER_OFFERS_MILLIS);
  }

  void onGone(String peerId) {
    for (Seat contact : contacts) {
      if (contact.getPeer().getId().equals(peerId) && !gone.contains(contact.getPosition())) {
        gone.add(contact.getPosition());
        if (gone.size() > MAX_REMEMBERED) {
          gone.remove(0);
        }
        if (decision.isArmed()) {
          decision.reset(LATER_OFFERS_MILLIS);
        }
      }
    }
  }

  private void onEntered(EnterResponse response) {
    if (response.getOpened()) {
      listener.opened(openingPosition);
      return;
    }
    contacts = response.getContactsList();
    attempt = host.random().nextLong();
    proposals.clear();
    decision.reset(FIRST_OFFER_MILLIS);
    for (int sample = 0; sample < SAMPLES && !contacts.isEmpty(); sample++) {
      Seek.Builder seek =
          Seek.newBuilder()
              .setJoiner(host.self())
              .setAttempt(attempt)
              .setTarget(host.random().nextLong());
      Peer contact = contacts.get(sample % contacts.size()).getPeer();
      HypercubeFrameSender.send(context.detector(), contact, CubeFrame.newBuilder().setSeek(seek));
    }
  }

  private void decide() {
    proposals.stream()
        .filter(proposal -> proposal.offer().getDimension() < SubCube.DIMENSIONS)
        .min(Comparator.comparingInt(proposal -> proposal.offer().getDimension()))
        .ifPresentOrElse(this::claim, this::backOff);
  }

  private void claim(Proposal proposal) {
    Offer offer = proposal.offer();
    SubCube champion = subCubeOf(offer);
    Region region = champion.across(offer.getDimension());
    long position = champion.integrationPosition(offer.getDimension(), host.random().nextLong());
    ClaimRequest request =
        ClaimRequest.newBuilder()
            .setSpace(context.space())
            .setSeat(seat(position))
            .setRegion(region)
            .addAllGone(gone)
            .build();
    Consumer<ClaimResponse> onClaimed =
        response -> {
          if (response.getOccupantsCount() == 0) {
            listener.admitted(position, proposal.champion(), offer);
            return;
          }
          refusedAt.putIfAbsent(region, host.scheduler().now());
          if (refusedAt.size() > MAX_REMEMBERED) {
            refusedAt.remove(refusedAt.keySet().iterator().next());
          }
          backOff();
        };
    host.bootstrap().claim(request, unlessCancelled(onClaimed));
  }

  /** If the offered region is blocked, substitutes the offering peer's next empty one. */
  private Offer avoidBlocked(Offer offer) {
    SubCube champion = subCubeOf(offer);
    long now = host.scheduler().now();
    int dimension = offer.getDimension();
    while (dimension < SubCube.DIMENSIONS
        && (!champion.covers(dimension)
            || now - refusedAt.getOrDefault(champion.across(dimension), now) > BLOCKED_MILLIS)) {
      dimension++;
    }
    return offer.toBuilder().setDimension(dimension).build();
  }

  private void backOff() {
    long ceiling = Math.min(MAX_BACKOFF_MILLIS, 25L << Math.min(++failures, 8));
    retry.reset(host.random().nextLong(ceiling / 2, ceiling));
  }

  private <T> ReplyCallback<T> unlessCancelled(Consumer<T> onResponse) {
    return ReplyCallback.of(
        response -> {
          if (!cancelled) {
            onResponse.accept(response);
          }
        },
        refusal -> {
          if (!cancelled) {
            backOff();
          }
        });
  }

  private Seat seat(long position) {
    return Seat.newBuilder().setPeer(host.self()).setPosition(position).build();
  }

  private static SubCube subCubeOf(Offer offer) {
    return new SubCube(offer.getChampion().getPosition(), offer.getChampion().getCoverMap());
  }
}
