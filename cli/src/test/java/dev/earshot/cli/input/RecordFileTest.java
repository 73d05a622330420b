package dev.earshot.cli.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.cli.json.Json;
import dev.earshot.cli.json.RecordJson;
import dev.earshot.files.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class RecordFileTest {
  private static final String CSV = "code,name,kg,sold\n007,Müsli,1.5,true\n100,\"a, b\",2,\n";
  private static final List<String> RECORDS =
      List.of(
          "{\"code\":\"007\",\"name\":\"Müsli\",\"kg\":1.5,\"sold\":true}",
          "{\"code\":\"100\",\"name\":\"a, b\",\"kg\":2}");

  @TempDir Path dir;
  private final List<String> notes = new ArrayList<>();

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void unicodeIsReadWithOrWithoutAMark(String charset) throws IOException {
    for (String text : List.of(CSV, String.join("\r\n\r\n", RECORDS))) {
      assertThat(read(text.getBytes(charset))).isEqualTo(RECORDS);
      assertThat(read(("\uFEFF" + text).getBytes(charset))).isEqualTo(RECORDS);
    }
    assertThat(notes).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "code;name;kg;sold\r\n007;Müsli;1,5;TRUE\r\n;;;\r\n100;a, b;2;\r\n",
        "code\tname\tkg\tsold\r007\tMüsli\t1.5\ttrue\r100\ta, b\t2\t",
        "sep=;\ncode;name;kg;sold\n007;Müsli;1.5;true\n100;a, b;2;\n",
        "Stock\n\ncode, name, kg, sold,\n\"007\", Müsli , 1.5, true,\n100, \"a, b\", 2, ,\n",
      })
  void theWaysOfSavingATableGiveTheSameRecords(String text) throws IOException {
    assertThat(read(text.getBytes(UTF_8))).isEqualTo(RECORDS);
  }

  @Test
  void optionsSettleWhatAFileCannot() throws IOException {
    byte[] bytes = "zip;kg\n10115;1.250\n".getBytes(UTF_8);

    assertThat(read(bytes, "--text-column", "zip", "--decimal-mark", "comma"))
        .containsExactly("{\"zip\":\"10115\",\"kg\":1250}");
    assertThat(read(bytes, "--decimal-mark", "point"))
        .containsExactly("{\"zip\":10115,\"kg\":1.25}");
    assertThat(notes).isEmpty();
    assertThatThrownBy(() -> read(bytes, "--text-column", "plz"))
        .hasMessageContaining("line 1: the header has no column \"plz\"");
  }

  @Test
  void numbersInQuotesStayTextWithANoteUnlessTheyAreCodes() throws IOException {
    List<String> lines = List.of("{\"code\":\"100\",\"n\":1}", "{\"code\":\"007\",\"n\":\"2\"}");

    assertThat(read(String.join("\n", lines).getBytes(UTF_8))).isEqualTo(lines);
    assertThat(notes).singleElement().asString().contains("line 2: \"n\" has numbers in quotes");
  }

  @Test
  void whatFieldsCannotHoldComesBackWhole() throws IOException {
    String line =
        "{\"a\":{\"b\":[1,null]},\"c\":null,\"pi\":3.14159265358979323846,\"n\":9223372036854775808}";

    assertThat(read(line.getBytes(UTF_8))).containsExactly(line);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '\'',
      textBlock =
          """
          {"a":1}~~{"a": | line 3: bad JSON
          {"a":1}~[1] | line 2: expected a JSON object
          {"a":1,"a":2} | line 1: bad JSON at column 11: Duplicate field
          {"a":1} {"a":2} | line 1: more follows
          {"a":"\\ud800"} | line 1: a string holds half
          {"a":1e999} | line 1: the number 1E+999 is too large
          [~ {"a":1}~] | line 1: starts a JSON array
          ~{~ "a": 1~} | line 2: starts indented JSON
          """)
  void anErrorNamesFileLineAndCause(String text, String error) {
    assertThatThrownBy(() -> read(text.replace('~', '\n').getBytes(UTF_8)))
        .hasMessageContaining("records.txt, " + error);
  }

  private List<String> read(byte[] bytes, String... options) throws IOException {
    return RecordFile.read(file(bytes), CommandLine.populateCommand(new CsvOptions(), options))
        .stream()
        .map(record -> Json.write(RecordJson.line("", record).get("record")))
        .toList();
  }

  private TextFile file(byte[] bytes) throws IOException {
    return TextFile.read(Files.write(dir.resolve("records.txt"), bytes), notes::add);
  }
}
