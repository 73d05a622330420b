package dev.earshot.overlay.routing.steering;

import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.FLOODING;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.OPEN;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.SEALED;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.TRUSTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Generation;
import dev.earshot.wire.steering.Term;
import org.junit.jupiter.api.Test;

class TermStateTest {
  private static final long AUDITOR = 7;

  private TermState state = TermState.withStructure((before, from) -> {});

  @Test
  void aJoinerTakesATrustedTermAsItIs() {
    merge(term(5, TRUSTED));

    assertThat(state.current()).isEqualTo(term(5, TRUSTED));
  }

  @Test
  void aJoinerThatLacksTheStructureOpensATerm() {
    state = TermState.withoutStructure(/* firstRevision= */ false, (before, from) -> {});
    merge(term(5, TRUSTED));

    assertThat(state.current()).isEqualTo(term(6, OPEN));
  }

  @Test
  void aJoinerEndsAStandbyAsItIsNotInThePreviousRevision() {
    merge(term(5, FLOODING).toBuilder().setStandby(true).build());

    assertThat(state.current()).isEqualTo(term(6, OPEN));
  }

  @Test
  void aPeerThatSwitchedTooLateToBePolledOpensATerm() {
    state.beginServingMembers();
    state.beginStandby();
    merge(term(5, FLOODING));

    assertThat(state.current()).isEqualTo(term(6, OPEN));
  }

  @Test
  void aPeerTrustsTheAuditThatCountedIt() {
    seal();
    assertThat(state.joinPoll(term(5, SEALED))).isTrue();
    merge(term(5, TRUSTED));

    assertThat(state.current()).isEqualTo(term(5, TRUSTED));
  }

  @Test
  void anAuditThatMissedThePeerOpensATerm() {
    seal();
    merge(term(5, TRUSTED));

    assertThat(state.current()).isEqualTo(term(6, OPEN));
  }

  @Test
  void aRepairThatArrivesAfterTheLastPollUndoesTheAudit() {
    seal();
    state.joinPoll(term(5, SEALED));
    state.onControlMessage(term(5, FLOODING));
    merge(term(5, TRUSTED));

    assertThat(state.current()).isEqualTo(term(6, OPEN));
  }

  @Test
  void aFaultOpensATermOnlyOnceTheTermIsSealed() {
    merge(term(5, FLOODING));
    state.suspendSteering();
    assertThat(state.current()).isEqualTo(term(5, FLOODING));

    merge(term(5, SEALED));
    state.suspendSteering();
    assertThat(state.current()).isEqualTo(term(6, OPEN));
  }

  private void seal() {
    merge(term(5, FLOODING));
    state.beginServingMembers();
    merge(term(5, SEALED));
  }

  private void merge(Term term) {
    state.merge(term, Peer.getDefaultInstance());
  }

  private static Term term(long number, ConvergenceAuditStage stage) {
    return Term.newBuilder()
        .setNumber(number)
        .setStage(stage.wire())
        .setAuditor(stage == OPEN ? 0 : AUDITOR)
        .setGeneration(Generation.getDefaultInstance())
        .build();
  }
}
