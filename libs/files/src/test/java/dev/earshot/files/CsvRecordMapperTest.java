package dev.earshot.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In these texts, ~ is a line end. The results show text in angle brackets. */
class CsvRecordMapperTest {
  private final List<String> notes = new ArrayList<>();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          v~100~007~2                | <100> <007> <2>
          v~1~89490200001234567890   | <1> <89490200001234567890>
          v~192.168.100.200          | <192.168.100.200>
          v~12.0~1.2E+01~−3~0.50     | 12 12 -3 0.50
          v~TRUE~false               | true false
          v~NA~US                    | <NA> <US>
          v~1,5~2                    | 1.5 2
          k,v~a,1.234                | 1.234
          k;v~a;1,234~b;0,5          | 1.234 0.5
          k;v~0,5;1,234              | 1.234
          k,v~a,x;y~b,z;w            | <x;y> <z;w>
          ,k,v~,a,1                  | 1
          """)
  void aColumnHasOneType(String text, String values) {
    assertThat(columnV(text)).isEqualTo(values);
    assertThat(notes).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          k;v~a;1.234,5~b;7                 | 1234.5 7   | line 2: 1.234,5 in column "v" is read as
          k,v~0.5,"1,234"                   | 1234       | line 2: 1,234 in column "v" is read as
          k;v~0,5;1.234                     | 1234       | line 2: 1.234 in column "v" is read as
          k,v~a,"1,2"                       | 1.2        | line 2: 1,2 in column "v" is read as
          v~12E3                            | 12000      | line 2: 12E3 in column "v" is read as
          v~1~n/a~#DIV/0!                   | 1 <n/a> <#DIV/0!> | line 3: "n/a" stays text
          v~1~about 2                       | <1> <about 2>     | line 3: "about 2" is not a plain
          v~$1~$2                           | <$1> <$2>  | line 2: "$1" is not a plain number
          v~555 123 456                     | <555 123 456>     | line 2: "555 123 456" is not a
          Stock~k,v~a,1                     | 1          | line 1: skipped as a title
          Stock, March~j,k,v~a,b,1          | 1          | line 1: skipped as a title
          Stock, March~~j,k,v~a,b,c         | <c>        | line 1: skipped as a title
          A, b~C, d~k;v~a;1,5~b;2,5         | 1.5 2.5    | line 1: skipped as a title
          Exported:;today;~j;k;v~a;b;c      | <c>        | line 1: skipped as a title
          k,v~a,1~k,v~b,2                   | 1 2        | line 3: skipped, as it repeats the header
          Names~~v~a~b                      | <a> <b>    | line 1: skipped as a title
          k;v~a;1,5~b;2~Total;3,5           | 1.5 2      | line 4: skipped as a row of totals
          k,v~a,1~Total,1                   | 1 1        | line 3: looks like a row of totals
          7,v~8,w                           | <w>        | line 1: read as the header, though
          """)
  void whatIsAssumedIsSaid(String text, String values, String note) {
    assertThat(columnV(text)).isEqualTo(values);
    assertThat(notes).first().asString().startsWith("f.csv, " + note);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          k,v~"x~y",2~~1,2,3 | line 5: the header has 2 columns, but this row has 3
          k,v~a,1,5~b,2,5    | line 2: the header has 2 columns, but this row has 3
          k,v~1,2~3          | line 3: the header has 2 columns, but this row has 1
          k,v~1,2~"3,4~5,6   | line 3: a quoted cell is not closed
          v,v~1,2            | line 1: two columns are named "v"
          k,,v~1,2,3         | line 1: column 2 has no name
          k;v~x;1,234~y;5    | line 2: 1,234 in column "v" could be a decimal or thousands
          k;v~x;5~y;1.234    | line 3: 1.234 in column "v" could be a decimal or thousands
          k,v~x,"1,234"      | line 2: 1,234 in column "v" could be a decimal or thousands
          """)
  void anErrorNamesFileLineAndCause(String text, String error) {
    assertThatThrownBy(() -> columnV(text)).hasMessageStartingWith("f.csv, " + error);
  }

  private String columnV(String text) {
    byte[] bytes = text.replace('~', '\n').getBytes(UTF_8);
    CsvTable table = CsvTable.of(TextFile.of("f.csv", bytes, notes::add));
    var records = new CsvRecordMapper(table, Set.of(), Optional.empty());
    return table.rows().stream()
        .map(row -> records.of(row).get("v"))
        .map(value -> value instanceof String ? "<" + value + ">" : String.valueOf(value))
        .collect(joining(" "));
  }
}
