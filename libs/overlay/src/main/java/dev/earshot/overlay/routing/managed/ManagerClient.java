package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.host.Backoff;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.managed.CheckInRequest;
import dev.earshot.wire.managed.CheckInResponse;
import dev.earshot.wire.managed.ListManagersResponse;
import dev.earshot.wire.managed.News;
import dev.earshot.wire.managed.Notice;
import dev.earshot.wire.managed.PartId;
import dev.earshot.wire.managed.Recollection;
import dev.earshot.wire.managed.View;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * A peer's calls to the managers, made in rounds, one round at a time. A round checks in with the
 * manager of the peer's subtree, and then with each part above in which it is a delegate. The first
 * round is the peer's join. Later ones renew its leases, report unreachable neighbours and fetch
 * new views.
 */
final class ManagerClient {
  private static final long PERIOD_MILLIS = 5_000;
  private static final long JITTER_MILLIS = 1_000;
  private static final long FIRST_RETRY_MILLIS = 250;
  private static final long MAX_RETRY_MILLIS = 2_000;

  /** Told of the results of the rounds. */
  interface Listener {
    void onView(View view);

    void onRoundEnded();
  }

  private final Backoff backoff = new Backoff(FIRST_RETRY_MILLIS, MAX_RETRY_MILLIS);
  private final RoutingStructureContext context;
  private final ManagedCubeSettings settings;
  private final AssignedCubePosition assignment;
  private final NeighbourMonitor monitor;
  private final Listener listener;
  private boolean joining = true;
  private boolean calling;
  private boolean failed;

  /** The peer's views may be out of date, so the next round is due at once. */
  private boolean outdated;

  /** The current round, or the last one if it failed, began because the views were outdated. */
  private boolean catchingUp;

  private long dueAt;
  private long retryAt;

  ManagerClient(
      RoutingStructureContext context,
      ManagedCubeSettings settings,
      AssignedCubePosition assignment,
      NeighbourMonitor monitor,
      Listener listener) {
    this.context = context;
    this.settings = settings;
    this.assignment = assignment;
    this.monitor = monitor;
    this.listener = listener;
  }

  void join() {
    outdated = true;
    beginRound();
  }

  void catchUp() {
    outdated = true;
  }

  boolean needsManager() {
    return outdated || catchingUp || !assignment.isComplete() || monitor.hasReports();
  }

  /** Begins a round if one is due. */
  void poll() {
    if (!calling && context.scheduler().now() >= (needsManager() ? retryAt : dueAt)) {
      beginRound();
    }
  }

  void leave() {
    LayoutTreePartitioner partitioning = assignment.partitioning();
    for (int tier = partitioning == null ? -1 : partitioning.lowestTier();
        assignment.belongsIn(tier);
        tier--) {
      call(request(tier).setLeaving(true).build(), ReplyCallback.of(response -> {}, refusal -> {}));
    }
  }

  private void beginRound() {
    calling = true;
    catchingUp |= outdated;
    outdated = false;
    // After a failed call, list the managers again: they may have been changed or upgraded.
    if (failed || assignment.partitioning() == null) {
      context.managers().list(await(this::onListed, this::onUnlisted));
    } else {
      checkInFromLowestTier();
    }
  }

  private void onListed(ListManagersResponse response) {
    if (assignment.follow(new LayoutTreePartitioner(List.copyOf(response.getAddressesList())))) {
      context.suspendSteering();
    }
    checkInFromLowestTier();
  }

  private void onUnlisted() {
    LayoutTreePartitioner partitioning = assignment.partitioning();
    if (partitioning == null || partitioning.addresses().isEmpty()) {
      fail();
      endRound();
    } else {
      checkInFromLowestTier();
    }
  }

  private void checkInFromLowestTier() {
    failed = false;
    checkInAt(partitioning().lowestTier());
  }

  private void checkInAt(int tier) {
    if (assignment.belongsIn(tier)) {
      checkIn(tier, request(tier).build());
    } else {
      endRound();
    }
  }

  private void checkIn(int tier, CheckInRequest request) {
    Runnable skipTier =
        () -> {
          fail();
          checkInAt(tier - 1);
        };
    call(request, await(response -> onAnswer(tier, request, response), skipTier));
  }

  private void onAnswer(int tier, CheckInRequest request, CheckInResponse response) {
    if (response.getUnknown() && !request.hasRecollection()) {
      var neighbours = Recollection.newBuilder().addAllNeighbours(assignment.neighbours().values());
      checkIn(tier, request.toBuilder().setRecollection(neighbours).build());
      return;
    }
    if (response.getDoubtful()) {
      context.suspendSteering();
    }
    monitor.onReported(request.getUnreachableList());
    if (response.hasView()) {
      listener.onView(response.getView());
    }
    if (joining) {
      // One part at a time, so that joiners who are neighbours reach each part in the same order.
      context.sequence(() -> passOn(response.getNoticesList()), () -> checkInAt(tier - 1));
    } else {
      passOn(response.getNoticesList());
      checkInAt(tier - 1);
    }
  }

  /** Managers call nobody, so the caller forwards the new views of the peers that it affected. */
  private void passOn(List<Notice> notices) {
    for (Notice notice : notices) {
      News.Builder news = News.newBuilder().setView(notice.getView()).setFromJoiner(joining);
      context.send(notice.getPeer(), news.build());
    }
  }

  private void fail() {
    failed = true;
    if (joining) {
      // New members are ready when the join ends, and the cube may not reach them. So waves flood.
      context.suspendSteering();
    }
  }

  private void endRound() {
    calling = false;
    joining = false;
    catchingUp &= failed;
    long now = context.scheduler().now();
    dueAt = now + PERIOD_MILLIS - context.random().nextLong(JITTER_MILLIS);
    if (failed) {
      retryAt = now + backoff.millis();
      backoff.lengthen();
    } else {
      retryAt = now;
      backoff.reset();
    }
    listener.onRoundEnded();
  }

  private CheckInRequest.Builder request(int tier) {
    // Until the peer has a position, its id picks the subtree that will give it one.
    long position = assignment.position().orElse(Fingerprint.of(context.self().getId()));
    CheckInRequest.Builder request =
        CheckInRequest.newBuilder()
            .setPart(
                PartId.newBuilder()
                    .setSpace(context.space())
                    .setRevision(context.revision())
                    .setReducedFrom(settings.reducedFrom())
                    .setRegion(PositionArithmetic.region(position, tier)))
            .setManagers(partitioning().fingerprint())
            .setPeer(context.self())
            .addAllUnreachable(monitor.unreachableAmong(assignment.neighbourIds(tier)));
    assignment.position().ifPresent(request::setPosition);
    View held = assignment.view(tier);
    return held == null ? request : request.setHeld(held.getStamp());
  }

  private void call(CheckInRequest request, ReplyCallback<CheckInResponse> reply) {
    context
        .managers()
        .checkIn(partitioning().managerOf(request.getPart().getRegion()), request, reply);
  }

  /**
   * Wraps the handlers of a reply. Only during the join does the call count as pending work, which
   * keeps new members from being ready. If later rounds did too, an audit might never pass.
   */
  private <T> ReplyCallback<T> await(Consumer<T> onOk, Runnable onFail) {
    Consumer<Runnable> rest = joining ? context.defer() : Runnable::run;
    Consumer<Runnable> resume =
        step -> {
          if (!context.isReplaced()) {
            rest.accept(step);
          }
        };
    return ReplyCallback.of(
        value -> resume.accept(() -> onOk.accept(value)), refusal -> resume.accept(onFail));
  }

  private LayoutTreePartitioner partitioning() {
    return Objects.requireNonNull(assignment.partitioning());
  }
}
