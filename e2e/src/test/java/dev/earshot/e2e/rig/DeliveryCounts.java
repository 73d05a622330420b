package dev.earshot.e2e.rig;

/**
 * What subscriptions received, set against what was published.
 *
 * @param excused live messages that a subscription missed and was told of by a gap
 * @param unexpectedGaps gaps at subscriptions that had no reason to get one
 */
public record DeliveryCounts(
    int delivered,
    int lost,
    int duplicated,
    int misdelivered,
    int reordered,
    int excused,
    int unexpectedGaps) {
  static final DeliveryCounts NONE = new DeliveryCounts(0, 0, 0, 0, 0, 0, 0);

  DeliveryCounts plus(DeliveryCounts other) {
    return new DeliveryCounts(
        delivered + other.delivered,
        lost + other.lost,
        duplicated + other.duplicated,
        misdelivered + other.misdelivered,
        reordered + other.reordered,
        excused + other.excused,
        unexpectedGaps + other.unexpectedGaps);
  }

  boolean isExact() {
    return lost + duplicated + misdelivered + reordered + unexpectedGaps == 0;
  }

  @Override
  public String toString() {
    return "%d delivered, %d lost, %d duplicated, %d misdelivered, %d reordered"
            .formatted(delivered, lost, duplicated, misdelivered, reordered)
        + (excused == 0 ? "" : ", " + excused + " live missed with a gap")
        + (unexpectedGaps == 0 ? "" : ", " + unexpectedGaps + " unexpected gaps");
  }
}
