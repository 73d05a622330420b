package dev.earshot.cli.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.cli.json.Json;
import dev.earshot.cli.json.Records;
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
  void whatIsAssumedIsSaid() throws IOException {
    assertThat(read(CSV.getBytes(ISO_8859_1))).isEqualTo(RECORDS);
    assertThat(read("n\n1\nn/a\n".getBytes(UTF_8)))
        .containsExactly("{\"n\":\"1\"}", "{\"n\":\"n/a\"}");

    assertThat(notes.get(0)).contains("line 2", "Windows-1252");
    assertThat(notes.get(1)).contains("line 3", "\"n/a\" is not a plain number");

    assertThat(read("item,n\na,1\nTotal,1\n".getBytes(UTF_8))).hasSize(2);
    assertThat(notes.get(2)).contains("line 3", "totals");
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
          a,b~"x~y",2~~1,2,3 | line 5: the header has 2 columns, but this row has 3
          a,b~1,2~3 | line 3: the header has 2 columns, but this row has 1
          a,b~1,2~"3,4~5,6 | line 3: a quoted cell is not closed
          a,a~1,2 | line 1: two columns are named "a"
          a,,c~1,2,3 | line 1: column 2 has no name
          a;b~x;1,234~y;5 | line 2: 1,234 in column "b" could be a decimal or thousands
          """)
  void anErrorNamesFileLineAndCause(String text, String error) {
    assertThatThrownBy(() -> read(text.replace('~', '\n').getBytes(UTF_8)))
        .hasMessageContaining("records.txt, " + error);
  }

  @Test
  void aJsonArrayIsNamedAsSuch() {
    assertThatThrownBy(() -> read("[\n {\"a\":1}\n]".getBytes(UTF_8)))
        .hasMessageContaining("JSON array");
  }

  @Test
  void damagedUtf8IsNotTakenForACodePage() {
    byte[] bytes = "name\nMüsli\nx\n".getBytes(UTF_8);
    bytes[bytes.length - 2] = (byte) 0xE9;

    assertThatThrownBy(() -> read(bytes)).hasMessageContaining("line 3: not valid UTF-8");
  }

  @Test
  void aMemberWithoutAttributesIsAnErrorNotAnEmptyMember() throws IOException {
    TextFile file =
        file(
            "{\"name\":\"a\",\"attributes\":[\"gpu\"]}\n{\"name\":\"b\",\"attrs\":[]}"
                .getBytes(UTF_8));

    assertThat(MemberFile.read(file, 1).get(0).attributes().asList()).containsExactly("gpu");
    assertThatThrownBy(() -> MemberFile.read(file, 2))
        .hasMessageContaining("line 2: a member needs");
  }

  private List<String> read(byte[] bytes) throws IOException {
    return RecordFile.read(file(bytes)).stream()
        .map(record -> Json.write(Records.line("", record).get("record")))
        .toList();
  }

  private TextFile file(byte[] bytes) throws IOException {
    return TextFile.read(Files.write(dir.resolve("records.txt"), bytes), notes::add);
  }
}
