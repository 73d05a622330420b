package dev.earshot.cli.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.files.TextFile;
import dev.earshot.model.text.ApiJson;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MemberFileTest {
  private final List<String> notes = new ArrayList<>();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'name':'7','attributes':['eu','gpu'],'fields':{'gib':1.5}}\r\n\r\n{'name':'8','attributes':[]}",
        "name,attributes,gib\n7,eu gpu,1.5\n8,,\n",
        "Fleet;;\nAttributes;gib;NAME\neu, gpu;1,5;7\n;;8\n",
      })
  void theWaysOfSavingAFleetGiveTheSameMembers(String text) {
    assertThat(read(file(text), 9))
        .map(row -> row.name() + " " + row.attributes().asList() + ApiJson.fields(row.fields()))
        .containsExactly("7 [eu, gpu]{gib=1.5}", "8 []{}");
  }

  @Test
  void aMemberWithoutAttributesIsAnErrorNotAnEmptyMember() {
    TextFile file = file("{'name':'a','attributes':['gpu']}\n{'name':'b','attrs':[]}");

    assertThat(read(file, 1)).hasSize(1);
    assertThatThrownBy(() -> read(file, 2)).hasMessageContaining("line 2: a member needs");
    assertThatThrownBy(() -> read(file("name,tags\na,gpu"), 1))
        .hasMessageContaining("line 1: the header has no column \"attributes\"");
  }

  @Test
  void likelySlipsAreNotedOnce() {
    String line = "{'name':'a','attributes':[' gpu'],'field':{}}\n";

    assertThat(read(file(line + line), 2)).hasSize(2);
    assertThat(notes)
        .containsExactly(
            "f, line 1: the key \"field\" is ignored", "f, line 1: the spaces in \" gpu\" count");
  }

  private static List<MemberRow> read(TextFile file, int limit) {
    return MemberFile.read(file, new CsvOptions(), limit);
  }

  private TextFile file(String text) {
    return TextFile.of("f", text.replace('\'', '"').getBytes(UTF_8), notes::add);
  }
}
