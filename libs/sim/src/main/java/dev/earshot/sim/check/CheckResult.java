package dev.earshot.sim.check;

import java.util.List;

/**
 * What the checker found.
 *
 * @param expected the deliveries that the promises require
 * @param violations in order of time
 */
public record CheckResult(long messages, long expected, List<Violation> violations) {
  public boolean passed() {
    return violations.isEmpty();
  }
}
