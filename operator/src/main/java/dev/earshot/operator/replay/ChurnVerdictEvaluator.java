package dev.earshot.operator.replay;

import dev.earshot.operator.resource.ChurnReplayStatus;
import dev.earshot.operator.resource.ChurnReplayVerdict;
import dev.earshot.operator.resource.ConditionReason;
import dev.earshot.operator.resource.ReconcileOutcome;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Turns the probe's verdict into a replay's outcome. A replay passes only on evidence: what could
 * not be checked fails.
 */
final class ChurnVerdictEvaluator {
  /** Churn during a longer stall would go unchecked. */
  private static final long MAX_STALL_MILLIS = 30_000;

  private ChurnVerdictEvaluator() {}

  static ReconcileOutcome of(
      @Nullable ChurnReplayVerdict verdict, ChurnReplayStatus.@Nullable Failure failure) {
    Optional<ReconcileOutcome> broken =
        Optional.ofNullable(verdict).flatMap(ChurnVerdictEvaluator::brokenPromise);
    if (failure != null) {
      return broken
          .map(found -> found.reason().because(found.message() + "; also, " + failure.message()))
          .orElse(
              ConditionReason.ofCode(failure.reason())
                  .orElse(ConditionReason.INCONCLUSIVE)
                  .because(failure.message()));
    }
    if (verdict == null) {
      return ConditionReason.PROBE_FAILED.because("the probe gave no verdict");
    }
    return broken
        .or(() -> inconclusive(verdict))
        .orElse(
            ConditionReason.PROMISES_KEPT.because(
                "all %d deliveries happened, once and in order".formatted(verdict.expected())));
  }

  private static Optional<ReconcileOutcome> brokenPromise(ChurnReplayVerdict verdict) {
    String counts =
        "of %d deliveries, %d were lost, %d repeated and %d out of order"
            .formatted(
                verdict.expected(), verdict.lost(), verdict.duplicates(), verdict.reordered());
    if (verdict.lost() > 0) {
      return Optional.of(ConditionReason.MESSAGES_LOST.because(counts));
    }
    if (verdict.duplicates() > 0) {
      return Optional.of(ConditionReason.MESSAGES_DUPLICATED.because(counts));
    }
    return verdict.reordered() > 0
        ? Optional.of(ConditionReason.MESSAGES_REORDERED.because(counts))
        : Optional.empty();
  }

  private static Optional<ReconcileOutcome> inconclusive(ChurnReplayVerdict verdict) {
    if (verdict.excused() > 0) {
      return Optional.of(
          ConditionReason.INCONCLUSIVE.because(
              "%d live deliveries were missed, and a steady peer was out of touch"
                  .formatted(verdict.excused())));
    }
    return tooFew("live", verdict.live()).or(() -> tooFew("retained", verdict.retained()));
  }

  private static Optional<ReconcileOutcome> tooFew(
      String kind, ChurnReplayVerdict.TrafficStats flow) {
    if (flow.longestStallMillis() > MAX_STALL_MILLIS) {
      return Optional.of(
          ConditionReason.INCONCLUSIVE.because(
              "no %s message was acknowledged for %d s"
                  .formatted(kind, flow.longestStallMillis() / 1000)));
    }
    return flow.acknowledged() > flow.unacknowledged()
        ? Optional.empty()
        : Optional.of(
            ConditionReason.INCONCLUSIVE.because(
                "only %d of %d %s messages were acknowledged"
                    .formatted(
                        flow.acknowledged(), flow.acknowledged() + flow.unacknowledged(), kind)));
  }
}
