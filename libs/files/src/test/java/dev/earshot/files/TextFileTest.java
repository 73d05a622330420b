package dev.earshot.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextFileTest {
  private final List<String> notes = new ArrayList<>();

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void unicodeIsReadWithOrWithoutAMarkAndWithAnyLineEnds(String charset) {
    assertThat(read("a\r\nü\rc\n", charset)).isEqualTo("a\nü\nc\n");
    assertThat(read("\uFEFFa\n\uFEFFü", charset)).isEqualTo("a\nü");
    assertThat(notes).isEmpty();
  }

  @Test
  void westernTextIsReadAsWindows1252WithANote() {
    assertThat(read("name\n„Größe“ – 2 €, äöüß", "windows-1252")).endsWith("„Größe“ – 2 €, äöüß");
    assertThat(notes).containsExactly("f, line 2: not UTF-8, so the file is read as Windows-1252");
  }

  @ParameterizedTest
  @CsvSource({"windows-1251, Склад номер", "GBK, 北京仓库", "EUC-KR, 서울창고"})
  void otherCodePagesAreRefused(String charset, String word) {
    assertThatThrownBy(() -> read("name\n" + word, charset))
        .hasMessageMatching("f, line 2: .*; save it as UTF-8");
  }

  @Test
  void damagedUtf8IsNotTakenForACodePage() {
    byte[] bytes = "name\nMüsli\nx\n".getBytes(UTF_8);
    bytes[bytes.length - 2] = (byte) 0xE9;

    assertThatThrownBy(() -> TextFile.of("f", bytes, notes::add))
        .hasMessageContaining("line 3: not valid UTF-8");
  }

  @Test
  void aWorkbookIsNotText() {
    assertThatThrownBy(() -> read("PK\3\4\24\0\6\0é", "ISO-8859-1"))
        .hasMessageContaining("export it as CSV");
  }

  private String read(String text, String charset) {
    return TextFile.of("f", text.getBytes(Charset.forName(charset)), notes::add).text();
  }
}
