package dev.earshot.sim.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Fails a test that starts a scenario and does not end it, as the checker would then have judged
 * nothing. JUnit finds it through {@code META-INF/services}, so it applies to every test.
 */
public final class ScenarioEndGuard implements AfterEachCallback {
  private static final ThreadLocal<Set<TestScenario>> OPEN = ThreadLocal.withInitial(HashSet::new);

  static void started(TestScenario scenario) {
    OPEN.get().add(scenario);
  }

  static void ended(TestScenario scenario) {
    OPEN.get().remove(scenario);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    int open = OPEN.get().size();
    OPEN.remove();
    if (context.getExecutionException().isEmpty()) {
      assertThat(open).as("scenarios that were never ended, and so never checked").isZero();
    }
  }
}
