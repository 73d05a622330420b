package dev.earshot.overlay.routing.managed;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.steering.RoutingStructure;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.overlay.routing.steering.WorkAwaitingJoin;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.managed.News;
import dev.earshot.wire.managed.Route;
import dev.earshot.wire.managed.View;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A peer's side of the managed hypercube. It decides nothing: it links to the neighbours that it is
 * told of, reports those that it cannot reach, and takes every wave to every peer.
 *
 * <p>A join needs no repair. The joiner sends the new views to all the peers that it affects, and
 * each of them answers only once it has itself joined. So when a join ends, some peer that every
 * wave reaches has a link to the joiner.
 */
final class ManagedCube implements RoutingStructure, ManagerClient.Listener {
  /**
   * A rebuild only fetches the views, which peers do every few seconds anyway, so it can be rare.
   */
  private static final long REBUILD_PAUSE_MILLIS = 30_000;

  private enum State {
    NOT_STARTED,
    JOINING,
    JOINED
  }

  private final RoutingStructureContext context;
  private final ManagedCubeSettings settings;
  private final AssignedCubePosition assignment;
  private final NeighbourMonitor monitor;
  private final ManagerClient managerClient;
  private final long nextRebuildAt;

  /** Control messages from other joiners, which stay pending until this peer has joined. */
  private final WorkAwaitingJoin unanswered;

  private State state = State.NOT_STARTED;
  private @Nullable ManagedCubeRouter router;

  ManagedCube(
      RoutingStructureContext context,
      ManagedCubeSettings settings,
      AssignedCubePosition assignment) {
    this.context = context;
    this.settings = settings;
    this.assignment = assignment;
    this.monitor = new NeighbourMonitor(context);
    this.managerClient = new ManagerClient(context, settings, assignment, monitor, this);
    this.unanswered = new WorkAwaitingJoin(context);
    boolean rebuilt = assignment.position().isPresent();
    this.nextRebuildAt = context.scheduler().now() + (rebuilt ? REBUILD_PAUSE_MILLIS : 0);
  }

  @Override
  public void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed) {
    if (state == State.NOT_STARTED) {
      state = State.JOINING;
      rewire();
      managerClient.join();
    }
  }

  @Override
  public void receive(Peer from, ByteString frame) {
    News news = ProtobufParser.parse(News.parser(), frame);
    if (news == null || isFromAnotherEpoch(news.getView())) {
      // Views of different epochs cannot be ordered, so ask the manager for the current one.
      context.suspendSteering();
      managerClient.catchUp();
    } else {
      onView(news.getView());
      if (news.getFromJoiner() && state == State.JOINING && !context.isFlooding()) {
        unanswered.add();
      }
    }
    poll();
  }

  @Override
  public void onView(View view) {
    if (assignment.adopt(view)) {
      context.suspendSteering();
    }
    rewire();
  }

  @Override
  public void onRoundEnded() {
    state = State.JOINED;
    answerJoiners();
    poll();
  }

  @Override
  public void onLost(String peerId) {
    monitor.onLost(peerId);
    poll();
  }

  @Override
  public void maintain() {
    monitor.checkLinks();
    if (monitor.hasReports()) {
      context.suspendSteering();
    }
    if (context.isFlooding()) {
      answerJoiners();
    }
    poll();
  }

  @Override
  public boolean steers(MemberDeclaration.Kind kind) {
    return true;
  }

  @Override
  public boolean reachesAll() {
    return true;
  }

  @Override
  public Fanout spread(RoutingFields content, @Nullable ByteString route) {
    Route came = route == null ? null : ProtobufParser.parse(Route.parser(), route);
    if (router == null || !assignment.isComplete() || (route != null && came == null)) {
      return Fanout.BROKEN;
    }
    if (content.isRepeat()) {
      return Fanout.NOWHERE;
    }
    return Fanout.to(
        settings.isReduced()
            ? router.spreadReduced(came)
            : router.spreadOnce(came, seat -> context.isUp(seat.getPeer().getId())));
  }

  @Override
  public boolean isSettled() {
    return state == State.JOINED && !managerClient.needsManager() && monitor.areAllUp();
  }

  /** A rebuild only has every peer ask for its view, which is no help while one is unsettled. */
  @Override
  public boolean isWaiting() {
    return !isSettled() || context.scheduler().now() < nextRebuildAt;
  }

  @Override
  public long balance() {
    return router == null ? 0 : router.balance();
  }

  @Override
  public PeerTopologyReport placement() {
    return router == null
        ? PeerTopologyReport.NONE
        : new PeerTopologyReport(
            List.of(router.label()), router.neighbours().stream().map(Seat::getPeer).toList());
  }

  @Override
  public void leave() {
    managerClient.leave();
  }

  private boolean isFromAnotherEpoch(View view) {
    View held = assignment.view(view.getTier());
    return held != null && held.getStamp().getEpoch() != view.getStamp().getEpoch();
  }

  private void rewire() {
    Map<String, Seat> neighbours = assignment.neighbours();
    monitor.watch(neighbours);
    assignment
        .position()
        .ifPresent(position -> router = new ManagedCubeRouter(position, neighbours.values()));
  }

  private void answerJoiners() {
    unanswered.resume(() -> {});
  }

  private void poll() {
    if (state == State.JOINED) {
      managerClient.poll();
    }
  }
}
