package dev.earshot.model.request;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.model.Refusal;
import java.util.List;
import org.junit.jupiter.api.Test;

class LogCursorTest {
  private static final LogCursor CURSOR = new LogCursor(-7, 41, 99);

  @Test
  void theFormatStaysAsUsersHaveStoredIt() {
    assertThat(CURSOR.encode("fleet")).isEqualTo("Af_________5AAAAAAAAACkAAAAAAAAAY7njEvk");
    assertThat(LogCursor.decode("Af_________5AAAAAAAAACkAAAAAAAAAY7njEvk", "fleet"))
        .isEqualTo(CURSOR);
  }

  @Test
  void anotherSpacesCursorIsRefused() {
    assertThatThrownBy(() -> LogCursor.decode(CURSOR.encode("fleet"), "default"))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining("space \"default\"");
  }

  @Test
  void aDamagedCursorIsRefused() {
    String text = CURSOR.encode("fleet");
    for (String damaged : List.of("latest", "é", text.substring(1), text.replaceFirst("A", "B"))) {
      assertThatThrownBy(() -> LogCursor.decode(damaged, "fleet")).isInstanceOf(Refusal.class);
    }
  }
}
