package dev.earshot.model.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PodLabelsFileTest {
  @TempDir Path dir;

  @Test
  void readsWhatTheDownwardApiWrites() throws IOException {
    assertThat(read("app.kubernetes.io/name=\"peer\"\r\n\ngpu=\"\"\nregion=\"eu\""))
        .containsExactly("app.kubernetes.io/name=peer", "gpu", "region=eu");
    assertThat(read("")).isEmpty();
  }

  @Test
  void undoesTheEscapes() throws IOException {
    assertThat(read("a=\"$1 \\\"b\\\"\\\\n\\t\\x7f\\u00e9\\U0001f600\""))
        .containsExactly("a=$1 \"b\"\\n\t\177é😀");
    assertThat(read("a=\"" + "x\\n".repeat(50_000) + "\"").get(0)).hasSize(100_002);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "b=\"2",
        "b=2",
        "b",
        "=\"2\"",
        "b=\"\\q\"",
        "b=\"\\Uffffffff\"",
        "#b=\"2\"",
        "\u00a0b=\"2\""
      })
  void namesTheLineThatItCannotRead(String line) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> read("a=\"1\"\n" + line))
        .withMessageContainingAll(dir.toString(), "line 2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void followsAByteOrderMark(String charset) throws IOException {
    assertThat(read("\uFEFFcity=\"Köln\"\r\n".getBytes(charset))).containsExactly("city=Köln");
  }

  @Test
  void namesTheLineThatIsInACodePage() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> read("a=\"1\"\ncity=\"Köln\"".getBytes("windows-1252")))
        .withMessageContaining("line 2 is not UTF-8");
  }

  private List<String> read(byte[] bytes) throws IOException {
    return PodLabelsFile.read(Files.write(dir.resolve("labels"), bytes));
  }

  private List<String> read(String text) throws IOException {
    return read(text.getBytes(UTF_8));
  }
}
