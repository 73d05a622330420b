package dev.earshot.overlay.routing.steering;

import static dev.earshot.wire.steering.Stage.STAGE_FLOODING;
import static dev.earshot.wire.steering.Stage.STAGE_TRUSTED;
import static dev.earshot.wire.steering.Stage.STAGE_UNSPECIFIED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Generation;
import dev.earshot.wire.steering.Stage;
import dev.earshot.wire.steering.Term;
import org.junit.jupiter.api.Test;

class TermStateTest {
  private final TermState trust = new TermState((before, from) -> {});

  @Test
  void aJoinerTakesATrustedTermAsItIs() {
    meet(term(5, STAGE_TRUSTED));

    assertThat(trust.term()).isEqualTo(term(5, STAGE_TRUSTED));
  }

  @Test
  void aJoinerThatLacksTheStructureOpensATerm() {
    trust.neverSteer(/* first= */ false);
    meet(term(5, STAGE_TRUSTED));

    assertThat(trust.term()).isEqualTo(term(6, STAGE_UNSPECIFIED));
  }

  @Test
  void aJoinerEndsAStandbyAsItIsNotInTheOldLayer() {
    meet(term(5, STAGE_FLOODING).toBuilder().setStandby(true).build());

    assertThat(trust.term()).isEqualTo(term(6, STAGE_UNSPECIFIED));
  }

  @Test
  void anHeirThatWasNeverPolledOpensATerm() {
    trust.inherit(/* standby= */ true);
    meet(term(5, STAGE_FLOODING));

    assertThat(trust.term()).isEqualTo(term(6, STAGE_UNSPECIFIED));
  }

  private void meet(Term term) {
    trust.meet(term, Peer.getDefaultInstance());
  }

  private static Term term(long number, Stage stage) {
    return Term.newBuilder()
        .setNumber(number)
        .setStage(stage)
        .setGeneration(Generation.getDefaultInstance())
        .build();
  }
}
