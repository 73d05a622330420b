package dev.earshot.peer.space;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class LabelsFileTest {
  @Test
  void readsWhatTheDownwardApiWrites() {
    assertThat(LabelsFile.parse("app.kubernetes.io/name=\"peer\"\r\n\ngpu=\"\"\nregion=\"eu\""))
        .containsExactly("app.kubernetes.io/name=peer", "gpu", "region=eu");
  }

  @Test
  void namesTheLineThatItCannotRead() {
    assertThatThrownBy(() -> LabelsFile.parse("a=\"1\"\nb=\"2")).hasMessageContaining("line 2");
  }
}
