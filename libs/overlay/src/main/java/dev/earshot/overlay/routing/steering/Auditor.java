package dev.earshot.overlay.routing.steering;

import static dev.earshot.wire.steering.Stage.STAGE_FLOODING;
import static dev.earshot.wire.steering.Stage.STAGE_SEALED;
import static dev.earshot.wire.steering.Stage.STAGE_TRUSTED;

import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Meter;
import dev.earshot.wire.steering.Report;
import dev.earshot.wire.steering.Stage;
import dev.earshot.wire.steering.Term;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Leads a term from stage to stage, by polling every peer. It runs on the root of the backbone's
 * tree. While that is unclear there may be two, which costs a term and harms nothing.
 */
final class Auditor {
  private static final long PAUSE_MILLIS = 50;
  private static final long MAX_PAUSE_MILLIS = 400;

  /** Peers in doubt have noticed the silence too by then, and trust nothing. */
  private static final long CUT_OFF_MILLIS = 3_500;

  /** Members that keep coming must not put off the seal, nor a seal hold them up for long. */
  private static final long STAGE_MILLIS = 1_000;

  /** How long repair gets on a whole backbone. Far less, if it has come to a standstill. */
  private static final long REPAIR_MILLIS = 8_000;

  private static final long STANDSTILL_MILLIS = 1_500;
  private static final long NEVER = Long.MAX_VALUE;

  private final Host host;
  private final TermState trust;
  private final BooleanSupplier isRoot;
  private final Consumer<Consumer<Report>> poll;
  private final Alarm next;
  private final long id;

  /** The term that this peer leads, and sees through even if it ceases to be the root. */
  private long leading = -1;

  private @Nullable Report last;
  private boolean polling;
  private long pauseMillis = PAUSE_MILLIS;
  private long stageBeganAt;
  private long changedAt;
  private long doubtSince = NEVER;
  private long wholeSince = NEVER;

  Auditor(Host host, TermState trust, BooleanSupplier isRoot, Consumer<Consumer<Report>> poll) {
    this.host = host;
    this.id = host.random().nextLong();
    this.trust = trust;
    this.isRoot = isRoot;
    this.poll = poll;
    this.next = new Alarm(host.scheduler(), this::step);
  }

  /** The term, or who the root is, may have changed. */
  void wake() {
    if (!polling && !trust.isAtRest() && isRoot.getAsBoolean()) {
      next.arm(PAUSE_MILLIS);
    }
  }

  void stop() {
    next.cancel();
  }

  private void step() {
    boolean leads = leading == trust.term().getNumber();
    boolean root = isRoot.getAsBoolean();
    if (leads ? trust.isUnsealed() && !root : trust.isAtRest() || !root) {
      wholeSince = NEVER;
      return;
    }
    if (!leads) {
      takeOver();
    }
    Term polled = trust.term();
    polling = true;
    poll.accept(
        report -> {
          polling = false;
          if (polled.equals(trust.term())) {
            onSummed(report);
          } else {
            next.arm(PAUSE_MILLIS);
          }
        });
  }

  private void takeOver() {
    if (trust.term().getGeneration().getFounded() == 0) {
      trust.found(id);
    }
    trust.disturb();
    leading = trust.term().getNumber();
    doubtSince = NEVER;
    beginStage();
  }

  private void onSummed(Report report) {
    if (report.getBroken() || report.getDoubt()) {
      onIncomplete(report);
      return;
    }
    wholeSince = report.getWaiting() ? now() : Math.min(wholeSince, now());
    doubtSince = NEVER;
    boolean still =
        last != null
            && !last.getBusy()
            && !report.getBusy()
            && last.getChanges() == report.getChanges();
    boolean sound = !report.getBusy() && !report.getUnsettled() && report.getBalance() == 1;
    changedAt = still && !report.getWaiting() ? changedAt : now();
    last = report;
    boolean overdue = now() - stageBeganAt >= STAGE_MILLIS;
    if (trust.isAtRest()) {
      wholeSince = NEVER;
    } else if (trust.is(STAGE_SEALED) && still && sound) {
      advance(STAGE_TRUSTED);
    } else if (now() - wholeSince >= REPAIR_MILLIS || now() - changedAt >= STANDSTILL_MILLIS) {
      rebuild();
    } else if (trust.is(STAGE_SEALED)) {
      if (still || overdue) {
        trust.reopen();
      }
      next.reset(sound ? 0 : PAUSE_MILLIS);
    } else if (!trust.is(STAGE_FLOODING)) {
      advance(STAGE_FLOODING);
    } else if (sound || (overdue && !still && !report.getWaiting())) {
      advance(STAGE_SEALED);
    } else {
      pause();
    }
  }

  private void onIncomplete(Report report) {
    last = null;
    wholeSince = NEVER;
    if (report.getDoubt() || now() - stageBeganAt >= STAGE_MILLIS) {
      trust.disturb();
    }
    if (!report.getBroken() && leading == trust.term().getNumber()) {
      doubtSince = Math.min(doubtSince, now());
      if (now() - doubtSince >= CUT_OFF_MILLIS && !trust.is(STAGE_FLOODING)) {
        advance(STAGE_FLOODING);
      }
    }
    pause();
  }

  private void rebuild() {
    host.meter().add(Meter.Counter.REBUILDS, 1);
    wholeSince = NEVER;
    trust.found(id);
    next.arm(PAUSE_MILLIS);
  }

  private void advance(Stage stage) {
    trust.advance(stage, id);
    beginStage();
    next.reset(0);
  }

  private void beginStage() {
    last = null;
    stageBeganAt = now();
    changedAt = now();
    pauseMillis = PAUSE_MILLIS;
  }

  private void pause() {
    next.arm(pauseMillis);
    pauseMillis = Math.min(MAX_PAUSE_MILLIS, pauseMillis * 3 / 2);
  }

  private long now() {
    return host.scheduler().now();
  }
}
