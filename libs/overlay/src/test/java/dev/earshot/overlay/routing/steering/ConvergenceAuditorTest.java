package dev.earshot.overlay.routing.steering;

import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.FLOODING;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.OPEN;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.SEALED;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.TRUSTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.VirtualTimeScheduler;
import dev.earshot.wire.steering.Report;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class ConvergenceAuditorTest {
  private static final Report SOUND = Report.newBuilder().setBalance(1).build();

  private final VirtualTimeScheduler time = new VirtualTimeScheduler();
  private final List<ConvergenceAuditStage> polled = new ArrayList<>();
  private final TermState term = TermState.withStructure((before, from) -> this.auditor.wake());
  private final ConvergenceAuditor auditor =
      new ConvergenceAuditor(
          7, term, () -> this.root, this::poll, time, (counter, n) -> this.rebuilds += n);
  private Supplier<Report> sums = () -> SOUND;
  private boolean root = true;
  private long rebuilds;
  private long pollMillis = 10;
  private int openPolls;
  private int mostOpenPolls;

  @Test
  void aSoundStructureIsTrustedAfterTwoPollsUnderSeal() {
    audit(10_000);

    assertThat(polled).containsExactly(OPEN, FLOODING, SEALED, SEALED, TRUSTED);
  }

  @Test
  void aSlowPollEndsBeforeTheNextBegins() {
    pollMillis = 200;
    audit(10_000);

    assertThat(term.stage()).isEqualTo(TRUSTED);
    assertThat(mostOpenPolls).isOne();
  }

  @Test
  void onlyTheRootPolls() {
    root = false;
    audit(10_000);

    assertThat(polled).isEmpty();
  }

  @Test
  void aStructureThatChangesBetweenPollsIsNotTrusted() {
    sums = () -> SOUND.toBuilder().setChanges(polled.size()).build();
    audit(3_000);

    assertThat(polled).contains(SEALED).doesNotContain(TRUSTED);
  }

  @Test
  void aRepairThatStandsStillIsGivenUpForARebuild() {
    sums = Report::getDefaultInstance;
    audit(1_500);
    assertThat(rebuilds).isZero();

    time.pass(1_000);
    assertThat(rebuilds).isOne();
  }

  @Test
  void aPeerInDoubtDelaysFloodingUntilItMustHaveNoticed() {
    sums = () -> SOUND.toBuilder().setDoubt(true).build();
    audit(3_500);
    assertThat(term.stage()).isEqualTo(OPEN);

    time.pass(10_000);
    assertThat(term.stage()).isEqualTo(FLOODING);
  }

  private void audit(long millis) {
    auditor.wake();
    time.pass(millis);
  }

  private void poll(Consumer<Report> onSum) {
    polled.add(term.stage());
    mostOpenPolls = Math.max(mostOpenPolls, ++openPolls);
    time.schedule(
        pollMillis,
        () -> {
          openPolls--;
          onSum.accept(sums.get());
        });
  }
}
