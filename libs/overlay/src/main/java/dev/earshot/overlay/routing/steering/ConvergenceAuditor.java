package dev.earshot.overlay.routing.steering;

import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.FLOODING;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.SEALED;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.TRUSTED;

import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.steering.Report;
import dev.earshot.wire.steering.Term;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Leads a term from stage to stage by polling every peer, until the structure can be trusted.
 *
 * <p>A poll is no snapshot, as it reaches the peers at different times. So the audit polls twice,
 * like Mattern's four-counter method: if no peer was busy and the count of changes is the same both
 * times, the structure stood still in between, and the second sum describes a real state.
 *
 * <p>Every peer has an auditor, but only the one at the root of the backbone's tree acts. While the
 * backbone changes there may be two roots, which costs a term and harms nothing.
 */
final class ConvergenceAuditor {
  private static final long PAUSE_MILLIS = 50;
  private static final long MAX_PAUSE_MILLIS = 400;

  /** By then a peer in doubt has noticed the silence at its own end, and has stopped steering. */
  private static final long CUT_OFF_MILLIS = 3_500;

  /** A stream of new members must not put off the seal, nor a seal keep them waiting for long. */
  private static final long STAGE_MILLIS = 1_000;

  /** How long a repair may take while every peer answers, before the structure is rebuilt. */
  private static final long REPAIR_MILLIS = 8_000;

  /** How long an unfinished repair may change nothing, before the structure is rebuilt. */
  private static final long STANDSTILL_MILLIS = 1_500;

  private static final long NEVER = Long.MAX_VALUE;

  /** Polls every peer about this peer's current term. */
  interface Poller {
    /** The sum comes exactly once, perhaps before this returns. */
    void poll(Consumer<Report> onSum);
  }

  private enum State {
    /** This peer is not the root, or the term is at its last stage. */
    IDLE,

    /** The timer is set for the next poll. */
    WAITING,

    /** A poll is on its way. No other may begin, or two equal sums would prove nothing. */
    POLLING
  }

  /** What the polls of the current stage have shown. */
  private static final class StageProgress {
    final long beganAt;
    long changedAt;
    long pauseMillis = PAUSE_MILLIS;

    /** The previous poll's sum, if that poll reached every peer. */
    @Nullable Report previous;

    StageProgress(long now) {
      this.beganAt = now;
      this.changedAt = now;
    }
  }

  private final long id;
  private final TermState term;
  private final BooleanSupplier isRoot;
  private final Poller poller;
  private final Scheduler scheduler;
  private final MetricsRecorder meter;
  private final OneShotTimer timer;
  private State state = State.IDLE;

  /** The number of the term that this peer last began to lead. */
  private long ledTerm = -1;

  private StageProgress progress = new StageProgress(0);

  /** Since when the polls of this term have met peers in doubt. */
  private long doubtSince = NEVER;

  /** Since when nothing has kept the repair from succeeding. This spans terms. */
  private long repairingSince = NEVER;

  ConvergenceAuditor(
      long id,
      TermState term,
      BooleanSupplier isRoot,
      Poller poller,
      Scheduler scheduler,
      MetricsRecorder meter) {
    this.id = id;
    this.term = term;
    this.isRoot = isRoot;
    this.poller = poller;
    this.scheduler = scheduler;
    this.meter = meter;
    this.timer = new OneShotTimer(scheduler, this::onTimer);
  }

  /** Starts an audit if one is due here. Call it when the term or the root may have changed. */
  void wake() {
    if (state == State.IDLE && !term.isAtLastStage() && isRoot.getAsBoolean()) {
      pollWithin(PAUSE_MILLIS);
    }
  }

  void stop() {
    timer.cancel();
  }

  private void onTimer() {
    state = State.IDLE;
    if (shouldPoll()) {
      poll();
    } else {
      repairingSince = NEVER;
    }
  }

  /** A leader finishes a term that it has sealed, even if it is no longer the root. */
  private boolean shouldPoll() {
    return leadsTerm()
        ? isRoot.getAsBoolean() || !term.stage().isUnsealed()
        : isRoot.getAsBoolean() && !term.isAtLastStage();
  }

  private boolean leadsTerm() {
    return ledTerm == term.number();
  }

  private void poll() {
    // Taking the lead may open a term, which wakes an idle auditor for a second poll.
    state = State.POLLING;
    if (!leadsTerm()) {
      takeLead();
    }
    Term polled = term.current();
    poller.poll(sum -> onSum(polled, sum));
  }

  private void takeLead() {
    if (term.current().getGeneration().getFounded() == 0) {
      term.openNextGeneration(id);
    }
    // A seal by another auditor cannot be finished by this one.
    term.suspendSteering();
    ledTerm = term.number();
    doubtSince = NEVER;
    progress = new StageProgress(now());
  }

  private void onSum(Term polled, Report sum) {
    state = State.IDLE;
    if (!polled.equals(term.current())) {
      pollWithin(PAUSE_MILLIS);
    } else if (sum.getBroken() || sum.getDoubt()) {
      onPartialSum(sum);
    } else {
      onWholeSum(sum);
    }
  }

  private void onWholeSum(Report sum) {
    boolean sound = !sum.getBusy() && !sum.getUnsettled() && sum.getBalance() == 1;
    boolean unchanged = isUnchanged(progress.previous, sum);
    progress.previous = sum;
    if (!unchanged || sum.getWaiting()) {
      progress.changedAt = now();
    }
    repairingSince = sum.getWaiting() ? now() : Math.min(repairingSince, now());
    doubtSince = NEVER;

    if (term.isAtLastStage()) {
      // This poll only told the peers of the last stage.
      repairingSince = NEVER;
    } else if (term.stage() == SEALED && sound && unchanged) {
      advance(TRUSTED);
    } else if (hasRepairFailed()) {
      rebuild();
    } else if (term.stage() == SEALED) {
      if (unchanged || isStageOverdue()) {
        // Repairs and new members have to wait while the term is sealed.
        term.openNextTerm();
      }
      pollAfter(sound ? 0 : PAUSE_MILLIS);
    } else if (term.stage() != FLOODING) {
      // The poll has brought the term to every origin, so none steers any more.
      advance(FLOODING);
    } else if (sound || (isStageOverdue() && !unchanged && !sum.getWaiting())) {
      advance(SEALED);
    } else {
      backOff();
    }
  }

  /** A poll that missed someone proves nothing, but members must not wait for a silent peer. */
  private void onPartialSum(Report sum) {
    progress.previous = null;
    repairingSince = NEVER;
    if (sum.getDoubt() || isStageOverdue()) {
      term.suspendSteering();
    }
    if (!sum.getBroken() && leadsTerm()) {
      doubtSince = Math.min(doubtSince, now());
      if (now() - doubtSince >= CUT_OFF_MILLIS && term.stage() != FLOODING) {
        advance(FLOODING);
      }
    }
    backOff();
  }

  private static boolean isUnchanged(@Nullable Report previous, Report sum) {
    return previous != null
        && !previous.getBusy()
        && !sum.getBusy()
        && previous.getChanges() == sum.getChanges();
  }

  private boolean isStageOverdue() {
    return now() - progress.beganAt >= STAGE_MILLIS;
  }

  private boolean hasRepairFailed() {
    return now() - repairingSince >= REPAIR_MILLIS
        || now() - progress.changedAt >= STANDSTILL_MILLIS;
  }

  private void advance(ConvergenceAuditStage stage) {
    term.advance(stage, id);
    progress = new StageProgress(now());
    pollAfter(0);
  }

  private void rebuild() {
    meter.add(MetricsRecorder.Counter.REBUILDS, 1);
    repairingSince = NEVER;
    term.openNextGeneration(id);
    pollWithin(PAUSE_MILLIS);
  }

  private void backOff() {
    pollWithin(progress.pauseMillis);
    progress.pauseMillis = Math.min(MAX_PAUSE_MILLIS, progress.pauseMillis * 3 / 2);
  }

  /** Sets the timer, unless it is set already. */
  private void pollWithin(long delayMillis) {
    state = State.WAITING;
    timer.arm(delayMillis);
  }

  private void pollAfter(long delayMillis) {
    state = State.WAITING;
    timer.reset(delayMillis);
  }

  private long now() {
    return scheduler.now();
  }
}
