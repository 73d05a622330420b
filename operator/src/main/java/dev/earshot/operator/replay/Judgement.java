package dev.earshot.operator.replay;

import dev.earshot.operator.resource.ChurnReplayStatus;
import dev.earshot.operator.resource.Finding;
import dev.earshot.operator.resource.Reason;
import dev.earshot.operator.resource.Verdict;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Decides how a replay ended. It passes only on evidence: what could not be checked fails. */
final class Judgement {
  /** Churn during a longer stall would go unchecked. */
  private static final long MAX_STALL_MILLIS = 30_000;

  private Judgement() {}

  static Finding of(@Nullable Verdict verdict, ChurnReplayStatus.@Nullable Failure failure) {
    Optional<Finding> broken = Optional.ofNullable(verdict).flatMap(Judgement::brokenPromise);
    if (failure != null) {
      return broken
          .map(found -> found.reason().because(found.message() + "; also, " + failure.message()))
          .orElse(
              Reason.ofCode(failure.reason())
                  .orElse(Reason.INCONCLUSIVE)
                  .because(failure.message()));
    }
    if (verdict == null) {
      return Reason.PROBE_FAILED.because("the probe gave no verdict");
    }
    return broken
        .or(() -> doubt(verdict))
        .orElse(
            Reason.PROMISES_KEPT.because(
                "all %d deliveries happened, once and in order".formatted(verdict.expected())));
  }

  private static Optional<Finding> brokenPromise(Verdict verdict) {
    String counts =
        "of %d deliveries, %d were lost, %d repeated and %d out of order"
            .formatted(
                verdict.expected(), verdict.lost(), verdict.duplicates(), verdict.reordered());
    if (verdict.lost() > 0) {
      return Optional.of(Reason.MESSAGES_LOST.because(counts));
    }
    if (verdict.duplicates() > 0) {
      return Optional.of(Reason.MESSAGES_DUPLICATED.because(counts));
    }
    return verdict.reordered() > 0
        ? Optional.of(Reason.MESSAGES_REORDERED.because(counts))
        : Optional.empty();
  }

  private static Optional<Finding> doubt(Verdict verdict) {
    if (verdict.excused() > 0) {
      return Optional.of(
          Reason.INCONCLUSIVE.because(
              "%d live deliveries were missed, and a steady peer was out of touch"
                  .formatted(verdict.excused())));
    }
    return tooFew("live", verdict.live()).or(() -> tooFew("retained", verdict.retained()));
  }

  private static Optional<Finding> tooFew(String kind, Verdict.Flow flow) {
    if (flow.longestStallMillis() > MAX_STALL_MILLIS) {
      return Optional.of(
          Reason.INCONCLUSIVE.because(
              "no %s message was acknowledged for %d s"
                  .formatted(kind, flow.longestStallMillis() / 1000)));
    }
    return flow.acknowledged() > flow.unacknowledged()
        ? Optional.empty()
        : Optional.of(
            Reason.INCONCLUSIVE.because(
                "only %d of %d %s messages were acknowledged"
                    .formatted(
                        flow.acknowledged(), flow.acknowledged() + flow.unacknowledged(), kind)));
  }
}
