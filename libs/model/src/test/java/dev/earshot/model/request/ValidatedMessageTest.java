package dev.earshot.model.request;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.google.protobuf.ByteString;
import com.google.protobuf.Duration;
import com.google.protobuf.Timestamp;
import dev.earshot.model.Refusal;
import dev.earshot.v1.Message;
import java.nio.charset.Charset;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ValidatedMessageTest {
  private static final Duration MINUTE = Duration.newBuilder().setSeconds(60).build();

  @Test
  void aCheckedMessageHasAnIdAndItsTopicInPlainForm() {
    assertThat(check(message().setTopic(".orders.eu")).message())
        .isEqualTo(message().setId("new").setTopic("orders.eu").build());
    assertThat(check(message().setId("mine")).id()).isEqualTo("mine");
  }

  @Test
  void theSameAudienceInAnotherSpellingKeepsItsOrder() {
    assertThat(check(message().setAudience("a&&(b)").setPriority(4)).orderKey())
        .isEqualTo(check(message().setAudience("a & b")).orderKey())
        .isNotEqualTo(check(message().setAudience("a & b").setPriority(5)).orderKey());
  }

  @Test
  void wellFormedXmlPassesAndNothingItRefersToIsRead() {
    String xml = "<!DOCTYPE a SYSTEM 'absent.dtd' [<!ENTITY e SYSTEM 'absent.txt'>]><a>&e;</a>";
    assertThat(check(xml("application/atom+xml", xml)).id()).isEqualTo("new");
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, '\uFEFF', ''",
    "UTF-8, '\uFEFF', ;charset=utf-8",
    "UTF-16LE, '\uFEFF', ''",
    "UTF-16LE, '\uFEFF', ;charset=utf-16",
    "UTF-16BE, '\uFEFF<?xml version=\"1.0\" encoding=\"utf-16\"?>', ''",
    "windows-1252, '<?xml version=\"1.0\" encoding=\"windows-1252\"?>', ''",
    "windows-1252, '', ;charset=windows-1252",
    "UTF-8, '<?xml version=\"1.0\" encoding=\"UTF-16\"?>', ;charset=utf-8",
  })
  void xmlInAnyEncodingThatItNamesGoesByteForByte(String charset, String start, String parameter) {
    Message.Builder message = saved(charset, start).setContentType("text/xml" + parameter);

    assertThat(check(message).message().getPayload()).isEqualTo(message.getPayload());
  }

  @ParameterizedTest
  @CsvSource({
    "windows-1252, '', UTF-8, line 2 is not valid UTF-8; declare its encoding",
    "UTF-16LE, '\uFEFF', UTF-8, 'XML in UTF-16LE, but line 1 says UTF-8'",
    "UTF-8, '', UTF-16, 'XML in UTF-8, but line 1 says UTF-16'",
    "UTF-8, '', ISO-8859-1, 'XML in UTF-8, but line 1 says ISO-8859-1'",
    "UTF-8, '\uFEFF', windows-1252, 'XML in UTF-8, but line 1 says windows-1252'",
    "UTF-8, '', ANSI, encoding \"ANSI\" is not known",
  })
  void xmlThatParsersWouldMisreadIsRefused(String charset, String mark, String says, String cause) {
    String start = mark + "<?xml version=\"1.0\" encoding=\"" + says + "\"?>";

    assertThatThrownBy(() -> check(saved(charset, start).setContentType("text/xml")))
        .hasMessageContaining(cause);
  }

  private static Message.Builder saved(String charset, String start) {
    String document = start + "<a>\r\nMüsli, 2 €</a>";
    return message().setPayload(ByteString.copyFrom(document, Charset.forName(charset)));
  }

  @Test
  void aPayloadMayReachTheLimit() {
    ByteString payload = ByteString.copyFrom(new byte[1 << 20]);
    assertThat(check(message().setPayload(payload)).message().getPayload()).isEqualTo(payload);
  }

  static Stream<Arguments> refusals() {
    return Stream.of(
        arguments(
            message().setPayload(ByteString.copyFrom(new byte[(1 << 20) + 1])),
            "payload is 1048577, past the limit of 1048576 bytes"),
        arguments(message().setId("é".repeat(513)), "id is 1026, past the limit of 1024 bytes"),
        arguments(message().putHeaders("h", "x".repeat(2 << 20)), "message size is"),
        arguments(message().setPriority(10), "priority must be 0 to 9, not 10"),
        arguments(message().setPreservation(-1), "preservation must be 0 to 9"),
        arguments(message().setTtl(Duration.getDefaultInstance()), "ttl must be positive"),
        arguments(message().setRetain(seconds(-1)), "retain must be positive"),
        arguments(message().setRetain(seconds(Long.MAX_VALUE)), "retain must be at most 3650 days"),
        arguments(
            message().setValidFrom(Timestamp.getDefaultInstance()), "valid_from needs retain"),
        arguments(
            message().setRetain(MINUTE).setValidFrom(Timestamp.newBuilder().setSeconds(1L << 60)),
            "valid_from must be in the years"),
        arguments(message().setAudience("gpu &"), "column 6"),
        arguments(xml("Text/XML; charset=utf-8", "<a><b></a>"), "not well-formed XML: line 1"),
        arguments(xml("application/xml", ""), "not well-formed XML"),
        arguments(xml("application/xml; charset=nonsense", "<a/>"), "XML"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("refusals")
  void badInputIsRefusedWithItsCause(Message.Builder message, String cause) {
    assertThatThrownBy(() -> check(message))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining(cause);
  }

  private static Duration seconds(long seconds) {
    return Duration.newBuilder().setSeconds(seconds).build();
  }

  private static Message.Builder xml(String contentType, String text) {
    return message().setContentType(contentType).setPayload(ByteString.copyFromUtf8(text));
  }

  private static Message.Builder message() {
    return Message.newBuilder();
  }

  private static ValidatedMessage check(Message.Builder message) {
    return ValidatedMessage.of(message.build(), () -> "new");
  }
}
