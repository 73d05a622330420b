package dev.earshot.model.text;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThatNoException;

import com.google.protobuf.ByteString;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class XmlParserLimitsTest {
  @Test
  void aWideAndDeepPayloadIsAcceptedOnEveryJdk() {
    String attributes = IntStream.range(0, 300).mapToObj(" a%s=''"::formatted).collect(joining());
    String nested = "<b>".repeat(200) + "&amp;".repeat(150_000) + "</b>".repeat(200);
    ByteString payload = ByteString.copyFromUtf8("<a" + attributes + ">" + nested + "</a>");

    assertThatNoException().isThrownBy(() -> XmlPayloadValidator.check("text/xml", payload));
  }
}
