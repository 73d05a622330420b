package dev.earshot.sim.check;

import java.util.List;

/**
 * What the checker found.
 *
 * @param expected the deliveries that the promises require
 * @param expectedAnswers the answers to queries that they require
 * @param violations in order of time
 */
public record CheckResult(
    long messages, long expected, long expectedAnswers, List<Violation> violations) {
  public boolean passed() {
    return violations.isEmpty();
  }
}
