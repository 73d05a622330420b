package dev.earshot.cli.input;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import java.nio.charset.Charset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PayloadFileTest {
  private static final String XML = "<?xml version='1.0' encoding='%s'?>\n<a>Müsli, 2 €</a>\n";

  @ParameterizedTest
  @CsvSource({
    "UTF-8, UTF-8",
    "x-UTF-16LE-BOM, UTF-16",
    "x-UTF-16LE-BOM, UTF-8",
    "UTF-8, utf-16",
    "UTF-8, ISO-8859-1",
    "windows-1252, windows-1252",
    "windows-1252, UTF-8",
    "ISO-8859-15, ISO-8859-15",
  })
  void xmlIsTheSameHoweverItWasSaved(String charset, String declared) {
    byte[] bytes = XML.formatted(declared).replace("\n", "\r\n").getBytes(Charset.forName(charset));

    assertThat(payload(bytes, "application/xml").toStringUtf8()).isEqualTo(XML.formatted("UTF-8"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "text/plain", "application/xml; charset=UTF-16"})
  void allElseGoesByteForByte(String contentType) {
    byte[] bytes = XML.formatted("UTF-16").getBytes(UTF_16);

    assertThat(payload(bytes, contentType).toByteArray()).isEqualTo(bytes);
  }

  @Test
  void anErrorNamesTheFileAndItsOwnLine() {
    byte[] bytes = "\n\n<?xml version='1.0'?>\n<a>\n</b>".getBytes(UTF_8);

    assertThatThrownBy(() -> payload(bytes, "text/xml"))
        .hasMessageStartingWith("order.xml: payload is not well-formed XML: line 5");
  }

  private static ByteString payload(byte[] bytes, String contentType) {
    return PayloadFile.of("order.xml", bytes, contentType, note -> {});
  }
}
