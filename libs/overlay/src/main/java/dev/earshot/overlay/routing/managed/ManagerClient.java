package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.host.Backoff;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.membership.hypercube.Positions;
import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.overlay.routing.steering.StructureContext;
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
 * A peer's dealings with the managers. They go in rounds, one at a time: from the manager of its
 * subtree up through each part in which it is a delegate. The first round is its join.
 */
final class ManagerClient {
  private static final long PERIOD_MILLIS = 5_000;
  private static final long JITTER_MILLIS = 1_000;
  private static final long FIRST_RETRY_MILLIS = 250;
  private static final long MAX_RETRY_MILLIS = 2_000;

  /** Hears what the rounds bring. */
  interface Listener {
    void told(View view);

    void roundEnded();
  }

  private final Backoff backoff = new Backoff(FIRST_RETRY_MILLIS, MAX_RETRY_MILLIS);
  private final StructureContext context;
  private final ManagedSettings settings;
  private final CubeAssignment seating;
  private final NeighbourMonitor lookout;
  private final Listener listener;
  private boolean joining = true;
  private boolean calling;
  private boolean failed;

  /** The peer's views may be out of date, so the next round cannot wait for its time. */
  private boolean outdated;

  /** This round, or the last that failed, began for that reason. */
  private boolean catchingUp;

  private long dueAt;
  private long retryAt;

  ManagerClient(
      StructureContext context,
      ManagedSettings settings,
      CubeAssignment seating,
      NeighbourMonitor lookout,
      Listener listener) {
    this.context = context;
    this.settings = settings;
    this.seating = seating;
    this.lookout = lookout;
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
    return outdated || catchingUp || !seating.isComplete() || lookout.hasReports();
  }

  /** Begins a round if one is due. */
  void poll() {
    if (!calling && context.scheduler().now() >= (needsManager() ? retryAt : dueAt)) {
      beginRound();
    }
  }

  void leave() {
    TreePartitioning split = seating.split();
    for (int tier = split == null ? -1 : split.lowestTier(); seating.belongsIn(tier); tier--) {
      call(request(tier).setLeaving(true).build(), Reply.of(response -> {}, refusal -> {}));
    }
  }

  private void beginRound() {
    calling = true;
    catchingUp |= outdated;
    outdated = false;
    // The managers may have changed, or be another release's, whenever a call has failed.
    if (failed || seating.split() == null) {
      context.managers().list(await(this::onListed, this::onUnlisted));
    } else {
      climb();
    }
  }

  private void onListed(ListManagersResponse response) {
    if (seating.follow(new TreePartitioning(List.copyOf(response.getAddressesList())))) {
      context.suspendSteering();
    }
    climb();
  }

  private void onUnlisted() {
    TreePartitioning split = seating.split();
    if (split == null || split.addresses().isEmpty()) {
      fail();
      endRound();
    } else {
      climb();
    }
  }

  private void climb() {
    failed = false;
    visit(split().lowestTier());
  }

  private void visit(int tier) {
    if (seating.belongsIn(tier)) {
      checkIn(tier, request(tier).build());
    } else {
      endRound();
    }
  }

  private void checkIn(int tier, CheckInRequest request) {
    Runnable passOver =
        () -> {
          fail();
          visit(tier - 1);
        };
    call(request, await(response -> onAnswer(tier, request, response), passOver));
  }

  private void onAnswer(int tier, CheckInRequest request, CheckInResponse response) {
    if (response.getUnknown() && !request.hasRecollection()) {
      var neighbours = Recollection.newBuilder().addAllNeighbours(seating.neighbours().values());
      checkIn(tier, request.toBuilder().setRecollection(neighbours).build());
      return;
    }
    if (response.getDoubtful()) {
      context.suspendSteering();
    }
    lookout.onReported(request.getUnreachableList());
    if (response.hasView()) {
      listener.told(response.getView());
    }
    if (joining) {
      // One part at a time, so that joiners who are neighbours reach each part in the same order.
      context.sequence(() -> passOn(response.getNoticesList()), () -> visit(tier - 1));
    } else {
      passOn(response.getNoticesList());
      visit(tier - 1);
    }
  }

  private void passOn(List<Notice> notices) {
    for (Notice notice : notices) {
      News.Builder news = News.newBuilder().setView(notice.getView()).setFromJoiner(joining);
      context.send(notice.getPeer(), news.build());
    }
  }

  private void fail() {
    failed = true;
    if (joining) {
      // Its members count on being found once the join is over.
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
    listener.roundEnded();
  }

  private CheckInRequest.Builder request(int tier) {
    // Until the peer has a position, its id picks the subtree that will give it one.
    long position = seating.position().orElse(Fingerprint.of(context.self().getId()));
    CheckInRequest.Builder request =
        CheckInRequest.newBuilder()
            .setPart(
                PartId.newBuilder()
                    .setSpace(context.space())
                    .setRevision(context.revision())
                    .setReducedFrom(settings.reducedFrom())
                    .setRegion(Positions.region(position, tier)))
            .setManagers(split().fingerprint())
            .setPeer(context.self())
            .addAllUnreachable(lookout.unreachableAmong(seating.neighbourIds(tier)));
    seating.position().ifPresent(request::setPosition);
    View held = seating.view(tier);
    return held == null ? request : request.setHeld(held.getStamp());
  }

  private void call(CheckInRequest request, Reply<CheckInResponse> reply) {
    context.managers().checkIn(split().managerOf(request.getPart().getRegion()), request, reply);
  }

  /** Only a join counts as work in hand. Later rounds would keep an audit from ever passing. */
  private <T> Reply<T> await(Consumer<T> onOk, Runnable onFail) {
    Consumer<Runnable> rest = joining ? context.defer() : Runnable::run;
    Consumer<Runnable> resume =
        step -> {
          if (!context.isReplaced()) {
            rest.accept(step);
          }
        };
    return Reply.of(
        value -> resume.accept(() -> onOk.accept(value)), refusal -> resume.accept(onFail));
  }

  private TreePartitioning split() {
    return Objects.requireNonNull(seating.split());
  }
}
