package dev.earshot.cli.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.files.TextFile;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExpressionFileReaderTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '^',
      textBlock =
          """
          a.txt   ^ gpu | eu ~~!a & b
          a.txt   ^ Audiences:~gpu | eu~!a & b
          a.jsonl ^ {"audience":"gpu | eu","n":1}~{"audience":"!a & b"}
          a.CSV   ^ "Audience"~"gpu | eu"~"!a & b"
          a.csv   ^ audience~gpu | eu~!a & b
          a.csv   ^ n;audience~1;gpu | eu~2;!a & b
          """)
  void theWaysOfSavingAListGiveTheSameAudiences(String name, String text) {
    TextFile file = TextFile.of(name, text.replace('~', '\n').getBytes(UTF_8), note -> {});

    assertThat(ExpressionFileReader.audiences(file)).containsExactly("gpu | eu", "!a & b");
  }
}
