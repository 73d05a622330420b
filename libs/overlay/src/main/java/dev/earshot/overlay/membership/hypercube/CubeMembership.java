package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.MembershipContext;
import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.hypercube.CubeRoute;
import dev.earshot.wire.hypercube.Era;
import dev.earshot.wire.hypercube.Offer;
import dev.earshot.wire.hypercube.Overlooked;
import dev.earshot.wire.hypercube.View;
import dev.earshot.wire.hypercube.ViewSeen;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** This peer's time at one position: from its lease, through being vouched for, to its farewell. */
final class CubeMembership implements ContactTable.Listener {
  /** Longer than a voucher waits for a frozen neighbour of its own. */
  private static final int ROLLBACK_TICKS = 10;

  /** How long a joiner waits for contacts on all its sides, once it could do without. */
  private static final int PATIENCE_TICKS = 2;

  private static final int MAX_LAPSED = 16;
  private static final int REDIAL_TICKS = 10;

  private final MembershipContext context;
  private final FailureDetector watch;
  private final ContactTable neighbourhood;
  private final NeighbourSet neighbours;
  private final LapseDetector standing;
  private final ViewPublisher views;
  private final LeaseRenewer lease;
  private final JoinRequestHandler champion;

  /** Dialled now and then, so that a partition heals even while the directory is down. */
  private final Deque<Seat> lapsed = new ArrayDeque<>();

  private int ticks;

  CubeMembership(MembershipContext context, long position, Era era) {
    this.context = context;
    this.watch = context.watch();
    this.neighbourhood = new ContactTable(context, position, this);
    this.neighbours = neighbourhood.neighbours();
    this.standing = new LapseDetector(context, era);
    this.views = new ViewPublisher(context, this::view);
    Seat seat = Seat.newBuilder().setPeer(context.host().self()).setPosition(position).build();
    this.lease = new LeaseRenewer(context, seat, neighbourhood);
    this.champion = new JoinRequestHandler(context, neighbourhood);
  }

  void open() {
    standing.seat();
  }

  void enter(Seat championSeat, Offer offer) {
    neighbourhood.inherit(championSeat, offer);
  }

  void end() {
    views.sayFarewell();
    lease.release();
    standing.stop();
    neighbours.all().forEach(neighbour -> watch.release(neighbour.id()));
  }

  /** Whether the join cannot finish here, and should be rolled back. */
  boolean hasFailed() {
    return !standing.isSeated()
        && (ticks > ROLLBACK_TICKS || neighbourhood.subCube().isAloneWithin(0));
  }

  void receive(Peer from, CubeFrame frame) {
    switch (frame.getKindCase()) {
      case VIEW -> onView(from, frame.getView());
      case VIEW_SEEN -> views.onSeen(from, frame.getViewSeen().getVersion());
      case SEEK -> champion.onSeek(frame.getSeek(), view());
      case FAREWELL -> onFarewell(from, frame.getFarewell().getLastView());
      case OFFER, KIND_NOT_SET -> {}
    }
  }

  void onLink(String peerId, LinkEvent event) {
    Neighbour neighbour = neighbours.get(peerId);
    Overlooked unseen = views.unseenNotice(peerId);
    switch (event) {
      case UP -> views.introduce(Objects.requireNonNull(watch.peer(peerId)));
      case SILENT -> neighbourhood.onSilent(peerId);
      case RESET -> views.resend(peerId);
      case CLOSED -> {
        views.forget(peerId);
        neighbourhood.onClosed(peerId);
      }
      case GONE, FOUND_GONE -> {
        views.forget(peerId);
        neighbourhood.onGone(peerId, event == LinkEvent.GONE);
      }
    }
    if (unseen != null && neighbour != null && !neighbour.live) {
      tellSide(neighbour.dimension, unseen);
    }
  }

  void tick(long elapsedMillis) {
    ticks++;
    if (elapsedMillis >= context.settings().graceMillis()) {
      standing.onLongPause();
      lease.renewSoon();
    }
    neighbourhood.tick();
    views.tick();
    for (Neighbour neighbour : neighbours.all()) {
      if (!neighbour.live && watch.isUp(neighbour.id())) {
        acknowledge(neighbour.peer(), 0);
      }
    }
    if (ticks % REDIAL_TICKS == 0) {
      lapsed.forEach(neighbours::consider);
    }
    seatIfVouchedFor();
  }

  Fanout spread(@Nullable CubeRoute route) {
    return BroadcastPlanner.plan(
        neighbourhood, route, standing.isJustWoken(), context.host().scheduler().now());
  }

  PeerPlacement placement() {
    return new PeerPlacement(
        List.of(neighbourhood.subCube().toString()),
        neighbourhood.contacts().stream().map(Neighbour::peer).toList());
  }

  @Nullable Peer elder() {
    long position = neighbourhood.subCube().position();
    return neighbourhood.contacts().stream()
        .filter(contact -> (position & Positions.bit(contact.dimension)) != 0)
        .reduce((lower, higher) -> higher)
        .map(Neighbour::peer)
        .orElse(null);
  }

  private View view() {
    View.Builder view =
        View.newBuilder()
            .setPosition(neighbourhood.subCube().position())
            .setCoverMap(neighbourhood.subCube().coverMap())
            .setSeated(standing.isSeated())
            .setEra(standing.era());
    neighbourhood.contacts().forEach(contact -> view.addContacts(contact.seat));
    return view.build();
  }

  private void onView(Peer from, View view) {
    int dimension = Positions.dimension(neighbourhood.subCube().position(), view.getPosition());
    if (watch.peer(from.getId()) == null || dimension == SubCube.DIMENSIONS) {
      return;
    }
    Neighbour known = neighbours.get(from.getId());
    if (known != null && known.seat.getPosition() != view.getPosition()) {
      // It gave up a join, and has found another seat.
      onLink(from.getId(), LinkEvent.FOUND_GONE);
    }
    neighbourhood.onView(from, view);
    Overlooked owed = neighbourhood.side(dimension).owed;
    if (owed != null) {
      tellSide(dimension, owed);
    }
    if (watch.isUp(from.getId()) && !views.isWatchedBy(from.getId())) {
      views.introduce(from);
    }
    acknowledge(from, view.getVersion());
    lapsed.removeIf(seat -> seat.getPeer().equals(from));
    // Only the joiner's nearest side can vouch for it.
    SubCube theirs = new SubCube(view.getPosition(), view.getCoverMap());
    if (!view.getSeated() && theirs.isAloneWithin(dimension + 1) && watch.isUp(from.getId())) {
      views.vouchFor(from);
    }
    if (standing.meet(view.getEra()) || view.hasOverlooked()) {
      views.touch();
    }
    if (view.hasOverlooked()) {
      onOverlooked(dimension, view.getOverlooked());
    }
    seatIfVouchedFor();
  }

  /** The notice is for everyone on this side of the sender, so it spreads as a broadcast would. */
  private void onOverlooked(int crossed, Overlooked notice) {
    standing.onOverlooked(notice);
    for (int dimension = crossed + 1; dimension < SubCube.DIMENSIONS; dimension++) {
      tellSide(dimension, notice);
    }
  }

  private void tellSide(int dimension, Overlooked notice) {
    DimensionState side = neighbourhood.side(dimension);
    side.owed = side.inDoubt ? notice : null;
    if (side.contact != null) {
      views.tellOverlooked(side.contact.peer(), notice);
    }
  }

  private void onFarewell(Peer from, View lastView) {
    Neighbour neighbour = neighbours.get(from.getId());
    if (neighbour == null || neighbour.seat.getPosition() == lastView.getPosition()) {
      if (neighbour != null) {
        neighbour.view = lastView;
      }
      watch.onGone(from.getId());
    }
  }

  /**
   * Every whole wave reaches a seated peer. So once the nearest of them knows of this one, a wave
   * that skips this peer is seen to be incomplete, whoever has yet to hear of it.
   */
  private void seatIfVouchedFor() {
    if (standing.isSeated()) {
      return;
    }
    SubCube self = neighbourhood.subCube();
    boolean vouchedFor =
        neighbours.all().stream()
            .filter(n -> n.dimension == self.dimensionsInUse() - 1 && n.isSeated())
            .anyMatch(n -> n.view != null && n.view.getVouched());
    boolean linked = neighbourhood.contacts().size() == Long.bitCount(~self.coverMap());
    if (vouchedFor && (linked || ticks > PATIENCE_TICKS)) {
      views.touch();
      standing.seat();
    }
  }

  private void acknowledge(Peer to, long version) {
    ViewSeen.Builder seen = ViewSeen.newBuilder().setVersion(version);
    CubeFrames.send(watch, to, CubeFrame.newBuilder().setViewSeen(seen));
  }

  @Override
  public void changed() {
    views.touch();
  }

  @Override
  public void repaired() {
    if (standing.isSeated()) {
      views.touchUrgently();
    }
  }

  @Override
  public void discovered(Neighbour neighbour, boolean lapsed) {
    boolean mayHaveMembers =
        neighbour.isSeated() || !neighbour.subCube().isAloneWithin(neighbour.dimension + 1);
    // A peer that slept has missed joins, but has passed nobody by.
    if (mayHaveMembers && (lapsed || neighbour.givenUp || !standing.isJustWoken())) {
      tellSide(neighbour.dimension, Overlooked.newBuilder().setGivenUp(neighbour.givenUp).build());
    }
  }

  @Override
  public void vacated(long position) {
    lapsed.removeIf(seat -> seat.getPosition() == position);
    lease.reportGone(position);
  }

  @Override
  public void needsLookup() {
    lease.renewSoon();
  }

  @Override
  public void lapsed(List<Seat> silent) {
    context.host().meter().add(Meter.Counter.LAPSES, 1);

    lapsed.removeAll(silent);
    lapsed.addAll(silent);
    while (lapsed.size() > MAX_LAPSED) {
      lapsed.removeFirst();
    }
  }
}
