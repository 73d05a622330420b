package dev.earshot.overlay.routing.managed;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.SteeredContent;
import dev.earshot.overlay.routing.steering.DeferredWork;
import dev.earshot.overlay.routing.steering.Structure;
import dev.earshot.overlay.routing.steering.StructureContext;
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
 * <p>A join disturbs nobody. The joiner brings the news to everyone whom it affects, and each of
 * them answers once it has itself joined. So when a join is over, some peer that every wave reaches
 * knows the way to it.
 */
final class ManagedCube implements Structure, ManagerClient.Listener {
  /** Peers ask for their views every few seconds anyway, so rebuilds need not come oftener. */
  private static final long REBUILD_PAUSE_MILLIS = 30_000;

  private enum State {
    OUT,
    JOINING,
    INTEGRATED
  }

  private final StructureContext context;
  private final ManagedSettings settings;
  private final CubeAssignment seating;
  private final NeighbourMonitor lookout;
  private final ManagerClient liaison;
  private final long nextRebuildAt;

  /** The letters of later joiners. */
  private final DeferredWork unanswered;

  private State state = State.OUT;
  private @Nullable ManagedCubeRouter vertex;

  ManagedCube(StructureContext context, ManagedSettings settings, CubeAssignment seating) {
    this.context = context;
    this.settings = settings;
    this.seating = seating;
    this.lookout = new NeighbourMonitor(context);
    this.liaison = new ManagerClient(context, settings, seating, lookout, this);
    this.unanswered = new DeferredWork(context);
    boolean rebuilt = seating.position().isPresent();
    this.nextRebuildAt = context.scheduler().now() + (rebuilt ? REBUILD_PAUSE_MILLIS : 0);
  }

  @Override
  public void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed) {
    if (state == State.OUT) {
      state = State.JOINING;
      rewire();
      liaison.join();
    }
  }

  @Override
  public void receive(Peer from, ByteString frame) {
    News news = ProtobufParser.parse(News.parser(), frame);
    if (news == null || isFromAnotherEpoch(news.getView())) {
      // Only the manager can say which of the two is the later.
      context.suspendSteering();
      liaison.catchUp();
    } else {
      told(news.getView());
      if (news.getFromJoiner() && state == State.JOINING && !context.isFlooding()) {
        unanswered.add();
      }
    }
    poll();
  }

  @Override
  public void told(View view) {
    if (seating.adopt(view)) {
      context.suspendSteering();
    }
    rewire();
  }

  @Override
  public void roundEnded() {
    state = State.INTEGRATED;
    answerJoiners();
    poll();
  }

  @Override
  public void onLost(String peerId) {
    lookout.onLost(peerId);
    poll();
  }

  @Override
  public void maintain() {
    lookout.look();
    if (lookout.hasReports()) {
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
  public Fanout spread(SteeredContent content, @Nullable ByteString route) {
    Route came = route == null ? null : ProtobufParser.parse(Route.parser(), route);
    if (vertex == null || !seating.isComplete() || (route != null && came == null)) {
      return Fanout.BROKEN;
    }
    if (content.isRepeat()) {
      return Fanout.NOWHERE;
    }
    return Fanout.to(
        settings.isReduced()
            ? vertex.spreadReduced(came)
            : vertex.spreadOnce(came, seat -> context.isUp(seat.getPeer().getId())));
  }

  @Override
  public boolean isSettled() {
    return state == State.INTEGRATED && !liaison.needsManager() && lookout.areAllUp();
  }

  /** A rebuild only has every peer ask for its view, which is no help while one is unsettled. */
  @Override
  public boolean isWaiting() {
    return !isSettled() || context.scheduler().now() < nextRebuildAt;
  }

  @Override
  public long balance() {
    return vertex == null ? 0 : vertex.balance();
  }

  @Override
  public PeerPlacement placement() {
    return vertex == null
        ? PeerPlacement.NONE
        : new PeerPlacement(
            List.of(vertex.label()), vertex.neighbours().stream().map(Seat::getPeer).toList());
  }

  @Override
  public void leave() {
    liaison.leave();
  }

  private boolean isFromAnotherEpoch(View view) {
    View held = seating.view(view.getTier());
    return held != null && held.getStamp().getEpoch() != view.getStamp().getEpoch();
  }

  private void rewire() {
    Map<String, Seat> neighbours = seating.neighbours();
    lookout.watch(neighbours);
    seating
        .position()
        .ifPresent(position -> vertex = new ManagedCubeRouter(position, neighbours.values()));
  }

  private void answerJoiners() {
    unanswered.resume(() -> {});
  }

  private void poll() {
    if (state == State.INTEGRATED) {
      liaison.poll();
    }
  }
}
