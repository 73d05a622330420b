package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.overlay.membership.PeerTopologyReport;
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

/**
 * This peer's membership at one position of the hypercube, from getting the lease to leaving. It
 * ties together the contact table, the exchange of views, the lease and lapse detection.
 *
 * <p>The peer counts as joined, or seated, only once a neighbour has vouched for it.
 */
final class CubeMembership implements ContactTable.Listener {
  /**
   * How long a joiner waits to be vouched for. It is longer than the vouching peer may have to wait
   * for a frozen neighbour of its own.
   */
  private static final int ROLLBACK_TICKS = 10;

  /** How long a joiner that has been vouched for still waits to have contacts on all its sides. */
  private static final int CONTACT_WAIT_TICKS = 2;

  private static final int MAX_LAPSED = 16;
  private static final int REDIAL_TICKS = 10;

  private final MembershipDependencies context;
  private final FailureDetector detector;
  private final ContactTable table;
  private final NeighbourSet neighbours;
  private final LapseDetector lapseDetector;
  private final NeighbourViewSender views;
  private final LeaseRenewer lease;
  private final JoinRequestHandler joinRequests;

  /**
   * Lapsed peers, which are redialled so that a partition heals even while the directory is down.
   */
  private final Deque<Seat> lapsed = new ArrayDeque<>();

  private int ticks;

  CubeMembership(MembershipDependencies context, long position, Era era) {
    this.context = context;
    this.detector = context.detector();
    this.table = new ContactTable(context, position, this);
    this.neighbours = table.neighbours();
    this.lapseDetector = new LapseDetector(context, era);
    this.views = new NeighbourViewSender(context, this::view);
    Seat seat = Seat.newBuilder().setPeer(context.host().self()).setPosition(position).build();
    this.lease = new LeaseRenewer(context, seat, table);
    this.joinRequests = new JoinRequestHandler(context, table);
  }

  void open() {
    lapseDetector.seat();
  }

  void enter(Seat championSeat, Offer offer) {
    table.inherit(championSeat, offer);
  }

  void end() {
    views.sayFarewell();
    lease.release();
    lapseDetector.stop();
    neighbours.all().forEach(neighbour -> detector.release(neighbour.id()));
  }

  /** Whether the join cannot finish here, and should be rolled back. */
  boolean hasFailed() {
    return !lapseDetector.isSeated()
        && (ticks > ROLLBACK_TICKS || table.subCube().isAloneWithin(0));
  }

  void receive(Peer from, CubeFrame frame) {
    switch (frame.getKindCase()) {
      case VIEW -> onView(from, frame.getView());
      case VIEW_SEEN -> views.onSeen(from, frame.getViewSeen().getVersion());
      case SEEK -> joinRequests.onSeek(frame.getSeek(), view());
      case FAREWELL -> onFarewell(from, frame.getFarewell().getLastView());
      case OFFER, KIND_NOT_SET -> {}
    }
  }

  void onLink(String peerId, LinkEvent event) {
    Neighbour neighbour = neighbours.get(peerId);
    Overlooked unseen = views.unseenNotice(peerId);
    switch (event) {
      case UP -> views.introduce(Objects.requireNonNull(detector.peer(peerId)));
      case SILENT -> table.onSilent(peerId);
      case RESET -> views.resend(peerId);
      case CLOSED -> {
        views.forget(peerId);
        table.onClosed(peerId);
      }
      case GONE, FOUND_GONE -> {
        views.forget(peerId);
        table.onGone(peerId, event == LinkEvent.GONE);
      }
    }
    if (unseen != null && neighbour != null && !neighbour.live) {
      tellSide(neighbour.dimension, unseen);
    }
  }

  void tick(long elapsedMillis) {
    ticks++;
    if (elapsedMillis >= context.settings().graceMillis()) {
      lapseDetector.onLongPause();
      lease.renewSoon();
    }
    table.tick();
    views.tick();
    for (Neighbour neighbour : neighbours.all()) {
      if (!neighbour.live && detector.isUp(neighbour.id())) {
        acknowledge(neighbour.peer(), 0);
      }
    }
    if (ticks % REDIAL_TICKS == 0) {
      lapsed.forEach(neighbours::consider);
    }
    seatIfVouchedFor();
  }

  void onSkipped(long beganAt) {
    if (lapseDetector.onSkipped(beganAt)) {
      views.touch();
    }
  }

  Fanout spread(@Nullable CubeRoute route) {
    return BroadcastHopSelector.plan(
        table, route, lapseDetector.isJustWoken(), context.host().scheduler().now());
  }

  PeerTopologyReport placement() {
    return new PeerTopologyReport(
        List.of(table.subCube().toString()),
        table.contacts().stream().map(Neighbour::peer).toList());
  }

  @Nullable Peer treeParent() {
    long position = table.subCube().position();
    return table.contacts().stream()
        .filter(contact -> (position & PositionArithmetic.bit(contact.dimension)) != 0)
        .reduce((lower, higher) -> higher)
        .map(Neighbour::peer)
        .orElse(null);
  }

  private View view() {
    View.Builder view =
        View.newBuilder()
            .setPosition(table.subCube().position())
            .setCoverMap(table.subCube().coverMap())
            .setSeated(lapseDetector.isSeated())
            .setEra(lapseDetector.era());
    table.contacts().forEach(contact -> view.addContacts(contact.seat));
    return view.build();
  }

  private void onView(Peer from, View view) {
    int dimension = PositionArithmetic.dimension(table.subCube().position(), view.getPosition());
    if (detector.peer(from.getId()) == null || dimension == SubCube.DIMENSIONS) {
      return;
    }
    Neighbour known = neighbours.get(from.getId());
    if (known != null && known.seat.getPosition() != view.getPosition()) {
      // The sender has rolled back a join and taken another position, so its old one is free.
      onLink(from.getId(), LinkEvent.FOUND_GONE);
    }
    table.onView(from, view);
    Overlooked pendingNotice = table.side(dimension).pendingNotice;
    if (pendingNotice != null) {
      tellSide(dimension, pendingNotice);
    }
    if (detector.isUp(from.getId()) && !views.isWatchedBy(from.getId())) {
      views.introduce(from);
    }
    acknowledge(from, view.getVersion());
    lapsed.removeIf(seat -> seat.getPeer().equals(from));
    // Only a peer on the joiner's nearest side may vouch for it.
    SubCube theirs = new SubCube(view.getPosition(), view.getCoverMap());
    if (!view.getSeated() && theirs.isAloneWithin(dimension + 1) && detector.isUp(from.getId())) {
      views.vouchFor(from);
    }
    if (lapseDetector.mergeEra(view.getEra()) || view.hasOverlooked()) {
      views.touch();
    }
    if (view.hasOverlooked()) {
      onOverlooked(dimension, view.getOverlooked());
    }
    seatIfVouchedFor();
  }

  /**
   * The notice is for all peers on this side of the sender, so it is forwarded like a broadcast.
   */
  private void onOverlooked(int crossed, Overlooked notice) {
    lapseDetector.onOverlooked(notice);
    for (int dimension = crossed + 1; dimension < SubCube.DIMENSIONS; dimension++) {
      tellSide(dimension, notice);
    }
  }

  private void tellSide(int dimension, Overlooked notice) {
    DimensionContactState side = table.side(dimension);
    side.pendingNotice = side.inDoubt ? notice : null;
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
      detector.onGone(from.getId());
    }
  }

  /**
   * Completes the join once a seated peer on the nearest side has vouched for this one. Every
   * complete wave reaches that peer, which marks the wave as broken if it skipped this one. So from
   * now on no wave can silently miss this peer, even if others have not heard of it yet.
   */
  private void seatIfVouchedFor() {
    if (lapseDetector.isSeated()) {
      return;
    }
    SubCube self = table.subCube();
    boolean vouchedFor =
        neighbours.all().stream()
            .filter(n -> n.dimension == self.dimensionsInUse() - 1 && n.isSeated())
            .anyMatch(n -> n.view != null && n.view.getVouched());
    boolean linked = table.contacts().size() == Long.bitCount(~self.coverMap());
    if (vouchedFor && (linked || ticks > CONTACT_WAIT_TICKS)) {
      views.touch();
      lapseDetector.seat();
    }
  }

  private void acknowledge(Peer to, long version) {
    ViewSeen.Builder seen = ViewSeen.newBuilder().setVersion(version);
    HypercubeFrameSender.send(detector, to, CubeFrame.newBuilder().setViewSeen(seen));
  }

  @Override
  public void changed() {
    views.touch();
  }

  @Override
  public void repaired() {
    if (lapseDetector.isSeated()) {
      views.touchUrgently();
    }
  }

  @Override
  public void discovered(Neighbour neighbour, boolean lapsed) {
    boolean mayHaveMembers =
        neighbour.isSeated() || !neighbour.subCube().isAloneWithin(neighbour.dimension + 1);
    // After a pause this peer hears late of joiners. That needs no notice, as its waves have been
    // marked as broken meanwhile.
    if (mayHaveMembers && (lapsed || neighbour.givenUp || !lapseDetector.isJustWoken())) {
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
    context.host().meter().add(MetricsRecorder.Counter.LAPSES, 1);

    lapsed.removeAll(silent);
    lapsed.addAll(silent);
    while (lapsed.size() > MAX_LAPSED) {
      lapsed.removeFirst();
    }
  }
}
