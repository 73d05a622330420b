package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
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
 * This peer's view of one ring: the nearest members on each side, each described by a {@link Card}.
 * It learns of them from its neighbour on that side, and passes changes on to the neighbour on the
 * other.
 */
final class RingView {
  /** After this long, a change has reached every member that can see it. */
  private static final long STABLE_MILLIS = 200;

  private static final class SideView {
    @Nullable Peer neighbour;
    List<Card> members = List.of();

    /** Whether the list came from the present neighbour. */
    boolean heard;

    /** Whether the list goes all the way round the ring. */
    boolean wraps;

    /** Whether this neighbour must be sent the view. */
    boolean dirty;
  }

  final int level;
  private final RoutingStructureContext context;
  private final int viewSize;
  private final SideView left = new SideView();
  private final SideView right = new SideView();
  private Card own = Card.getDefaultInstance();
  private long changedAt;

  /** Makes an empty view, which will hold up to {@code viewSize} members on each side. */
  RingView(RoutingStructureContext context, int level, int viewSize) {
    this.context = context;
    this.level = level;
    this.viewSize = viewSize;
    this.changedAt = context.scheduler().now();
  }

  Card own() {
    return own;
  }

  @Nullable Peer neighbour(RingSide side) {
    return sideView(side).neighbour;
  }

  /** The members on one side, the nearest first. */
  List<Card> members(RingSide side) {
    return sideView(side).members;
  }

  boolean isHeard() {
    return RingSide.BOTH.stream()
        .map(this::sideView)
        .allMatch(sideView -> sideView.heard || sideView.neighbour == null);
  }

  /** Whether the view is current, and has not changed lately. */
  boolean isStable() {
    return isHeard() && context.scheduler().now() - changedAt >= STABLE_MILLIS;
  }

  /** Whether it has more members than can be seen on either side. */
  boolean isLarge() {
    return left.members.size() == viewSize && right.members.size() == viewSize;
  }

  /** Whether all its members can be seen. A member without neighbours may be the only one. */
  boolean isSmall() {
    return (left.wraps && right.wraps) || (left.neighbour == null && right.neighbour == null);
  }

  /** The steps to the nearest member of the next ring in, or 0 if none can be seen. */
  int gap(RingSide side) {
    List<Card> members = members(side);
    for (int i = 0; i < members.size(); i++) {
      if (members.get(i).getDepth() > level) {
        return i + 1;
      }
    }
    return 0;
  }

  @Nullable Card nearestInner(RingSide side) {
    int gap = gap(side);
    return gap == 0 ? null : members(side).get(gap - 1);
  }

  boolean isDirty() {
    return left.dirty || right.dirty;
  }

  void setOwn(Card member) {
    if (!member.equals(own)) {
      own = member;
      markDirty();
    }
  }

  /**
   * Changes a neighbour. The old list stays until the new neighbour's comes, as they mostly agree.
   */
  void setNeighbour(RingSide side, @Nullable Peer peer) {
    SideView sideView = sideView(side);
    if (!Objects.equals(sideView.neighbour, peer)) {
      sideView.neighbour = peer;
      sideView.heard = false;
      sideView.dirty = true;
      changedAt = context.scheduler().now();
      if (peer == null) {
        setMembers(side, List.of(), false);
      }
    }
  }

  void onView(Peer from, View view) {
    RingSide side = view.getFromLeft() ? RingSide.LEFT : RingSide.RIGHT;
    SideView sideView = sideView(side);
    if (from.equals(sideView.neighbour)) {
      Set<String> met = new HashSet<>(Set.of(context.self().getId()));
      List<Card> members =
          view.getCardsList().stream()
              .limit(viewSize)
              .takeWhile(member -> met.add(member.getPlace().getPeer().getId()))
              .toList();
      boolean wraps =
          members.size() < view.getCardsCount()
              && view.getCards(members.size()).getPlace().getPeer().equals(context.self());
      sideView.heard = true;
      sideView.dirty |= view.getAsk();
      setMembers(side, members, wraps);
    }
  }

  void markDirty() {
    left.dirty = true;
    right.dirty = true;
  }

  void sendViews() {
    for (RingSide side : RingSide.BOTH) {
      SideView sideView = sideView(side);
      if (sideView.dirty && sideView.neighbour != null) {
        List<Card> behind = members(side.opposite());
        View.Builder view =
            View.newBuilder()
                .setRing(level)
                .setFromLeft(side == RingSide.RIGHT)
                .setAsk(!sideView.heard)
                .addCards(own)
                .addAllCards(behind.subList(0, Math.min(behind.size(), viewSize - 1)));
        context.hint(sideView.neighbour, RingFrame.newBuilder().setView(view).build());
      }
      sideView.dirty = false;
    }
  }

  private void setMembers(RingSide side, List<Card> members, boolean wraps) {
    SideView sideView = sideView(side);
    sideView.wraps = wraps;
    if (!members.equals(sideView.members)) {
      sideView.members = members;
      sideView(side.opposite()).dirty = true;
      changedAt = context.scheduler().now();
    }
  }

  private SideView sideView(RingSide side) {
    return side == RingSide.LEFT ? left : right;
  }
}
