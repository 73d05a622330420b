package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.multiring.Card;
import dev.earshot.wire.multiring.RingFrame;
import dev.earshot.wire.multiring.View;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a member sees of one ring: the nearest members on each side. It hears of them from its
 * neighbour on that side, and tells the neighbour on the other whenever they change.
 */
final class RingView {
  /** A change has passed every member that sees it by then. */
  private static final long CALM_MILLIS = 200;

  private static final class Way {
    @Nullable Peer neighbour;
    List<Card> cards = List.of();

    /** The cards are the present neighbour's. */
    boolean heard;

    /** The cards go all the way round. */
    boolean round;

    boolean owed;
  }

  final int level;
  private final StructureContext context;
  private final int sight;
  private final Way left = new Way();
  private final Way right = new Way();
  private Card own = Card.getDefaultInstance();
  private long changedAt;

  /** The sight is how many members it sees on each side. */
  RingView(StructureContext context, int level, int sight) {
    this.context = context;
    this.level = level;
    this.sight = sight;
    this.changedAt = context.scheduler().now();
  }

  Card own() {
    return own;
  }

  @Nullable Peer neighbour(RingSide side) {
    return way(side).neighbour;
  }

  /** Nearest first. */
  List<Card> cards(RingSide side) {
    return way(side).cards;
  }

  boolean isHeard() {
    return RingSide.BOTH.stream()
        .map(this::way)
        .allMatch(way -> way.heard || way.neighbour == null);
  }

  boolean isCalm() {
    return isHeard() && context.scheduler().now() - changedAt >= CALM_MILLIS;
  }

  /** Whether it has more members than can be seen on either side. */
  boolean isLarge() {
    return left.cards.size() == sight && right.cards.size() == sight;
  }

  /** Whether all its members can be seen. A member without neighbours may be the only one. */
  boolean isSmall() {
    return (left.round && right.round) || (left.neighbour == null && right.neighbour == null);
  }

  /** The steps to the nearest member of the next ring in, or 0 if none can be seen. */
  int gap(RingSide side) {
    List<Card> cards = cards(side);
    for (int i = 0; i < cards.size(); i++) {
      if (cards.get(i).getDepth() > level) {
        return i + 1;
      }
    }
    return 0;
  }

  @Nullable Card nearestInner(RingSide side) {
    int gap = gap(side);
    return gap == 0 ? null : cards(side).get(gap - 1);
  }

  boolean isOwed() {
    return left.owed || right.owed;
  }

  void setOwn(Card card) {
    if (!card.equals(own)) {
      own = card;
      oweBoth();
    }
  }

  /** The old cards stay until the new neighbour's come, which are mostly the same. */
  void setNeighbour(RingSide side, @Nullable Peer peer) {
    Way way = way(side);
    if (!Objects.equals(way.neighbour, peer)) {
      way.neighbour = peer;
      way.heard = false;
      way.owed = true;
      changedAt = context.scheduler().now();
      if (peer == null) {
        see(side, List.of(), false);
      }
    }
  }

  void onView(Peer from, View view) {
    RingSide side = view.getFromLeft() ? RingSide.LEFT : RingSide.RIGHT;
    Way way = way(side);
    if (from.equals(way.neighbour)) {
      Set<String> met = new HashSet<>(Set.of(context.self().getId()));
      List<Card> cards =
          view.getCardsList().stream()
              .limit(sight)
              .takeWhile(card -> met.add(card.getPlace().getPeer().getId()))
              .toList();
      boolean round =
          cards.size() < view.getCardsCount()
              && view.getCards(cards.size()).getPlace().getPeer().equals(context.self());
      way.heard = true;
      way.owed |= view.getAsk();
      see(side, cards, round);
    }
  }

  void oweBoth() {
    left.owed = true;
    right.owed = true;
  }

  void tell() {
    for (RingSide side : RingSide.BOTH) {
      Way way = way(side);
      if (way.owed && way.neighbour != null) {
        List<Card> behind = cards(side.opposite());
        View.Builder view =
            View.newBuilder()
                .setRing(level)
                .setFromLeft(side == RingSide.RIGHT)
                .setAsk(!way.heard)
                .addCards(own)
                .addAllCards(behind.subList(0, Math.min(behind.size(), sight - 1)));
        context.hint(way.neighbour, RingFrame.newBuilder().setView(view).build());
      }
      way.owed = false;
    }
  }

  private void see(RingSide side, List<Card> cards, boolean round) {
    Way way = way(side);
    way.round = round;
    if (!cards.equals(way.cards)) {
      way.cards = cards;
      way(side.opposite()).owed = true;
      changedAt = context.scheduler().now();
    }
  }

  private Way way(RingSide side) {
    return side == RingSide.LEFT ? left : right;
  }
}
