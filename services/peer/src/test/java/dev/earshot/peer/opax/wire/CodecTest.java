package dev.earshot.peer.opax.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.google.protobuf.ByteString;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CodecTest {
  private static final String ID = "5b1f0c52-3e0a-11ef-9c41-0242ac120002";
  private static final String HEAD =
      " from='till:9000' space='opax://example.org/shop' timestamp='1700000000000' uuid='%s'"
          .formatted(ID);
  private static final String NAMESPACE = "'" + OpaxUris.NAMESPACE + "'";

  @Test
  void everyTypeIsReadAsItWasWritten() {
    String awkward = "<\"a\" & 'b'>\t\r\n é 𝄞 ]]>";
    List<MessageBody> bodies =
        List.of(
            new MessageBody.Ping(ID),
            new MessageBody.Application(
                "till:9000", OpaxUris.SYNCH_REMOTE, 1L, 2L, "a.b", awkward, "<a/>"),
            new MessageBody.Application(
                "", "", null, null, "", "", "<a b=\"&#10;\">𝄞&#13;<!--c--></a>"),
            new MessageBody.Configuration(Map.of(awkward, awkward, "empty", "")),
            new MessageBody.Configuration(Map.of()),
            new MessageBody.Topology("urn:join", Map.of("a", "b")),
            new MessageBody.Synchronize(OpaxUris.SEND_UUID_LIST, List.of(ID, ID), true),
            new MessageBody.Directory(OpaxUris.GET_SPACES, ID, List.of(awkward, "")),
            new MessageBody.Unknown("invalid", awkward, ""));
    for (MessageBody body : bodies) {
      var message = new OpaxMessage("till:9000", "opax://example.org/shop", 7, ID, body);
      List<DecodedFrame> frames =
          new FrameDecoder().feed(ByteBuffer.wrap(MessageWriter.frame(message)));

      assertThat(frames).hasSize(1);
      assertThat(MessageReader.read(((DecodedFrame.Document) frames.get(0)).bytes()))
          .isEqualTo(message);
    }
  }

  @Test
  void whatXmlCannotHoldIsReplaced() {
    var message =
        new OpaxMessage("a", "b", 0, ID, new MessageBody.Configuration(Map.of("k", "\0\uD800")));
    assertThat(read(MessageWriter.document(message)).body())
        .isEqualTo(new MessageBody.Configuration(Map.of("k", "\uFFFD\uFFFD")));
  }

  @Test
  void theWaysThatPeopleWriteADocumentAreAllRead() {
    OpaxMessage plain = read(message("<Ping/>"));
    for (String variant :
        List.of(
            "\uFEFF<?xml version='1.0' encoding='UTF-8'?>\r\n"
                + message("\r\n<Ping/>\r\n")
                + "\r\n",
            "\n  <?xml version='1.0' encoding='ISO-8859-1'?>" + message("<Ping>\n</Ping>"),
            message("<!-- hello --><Ping/><Signature>ab</Signature>"),
            "<o:Message xmlns:o=" + NAMESPACE + HEAD + "><Ping/></o:Message>",
            "<o:Message xmlns:o=" + NAMESPACE + HEAD + "><o:Ping/></o:Message>",
            message("<Ping/>").replace(ID, "5B1F0C52-3E0A-11EF-\n9C41-0242AC120002"),
            message("<Ping/>").replace("/message/", "/\n  message/").replace("/shop", "/\nshop"),
            message("<Ping reference-message=''/>"),
            message(
                "<Ping xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'"
                    + " xsi:schemaLocation='urn:a absent.xsd'/>"))) {
      assertThat(read(variant)).as(variant).isEqualTo(plain);
    }
  }

  @Test
  void dataBecomesADocumentOfItsOwn() {
    assertThat(data("\n <order id='7'>\n  <paid/><![CDATA[a<b]]></order>\n"))
        .isEqualTo("<order id=\"7\">\n  <paid/>a&lt;b</order>");
    assertThat(data("<Message><Data/></Message>")).isEqualTo("<Message><Data/></Message>");
    assertThat(data("<a/>b<c/>"))
        .isEqualTo("<Data xmlns=\"" + OpaxUris.NAMESPACE + "\"><a/>b<c/></Data>");
    assertThat(dataIn(message("<Application xmlns:s='urn:s'><Data><s:a/></Data></Application>")))
        .isEqualTo("<s:a xmlns:s=\"urn:s\"/>");
    assertThat(dataIn(message("<Application><Data xmlns=''><a/></Data></Application>")))
        .isEqualTo("<a xmlns=\"\"/>");
  }

  @Test
  void dataThatPassesThroughEarshotComesOutAsItWentIn() {
    for (String content : List.of("<a><b/></a>", "<a xmlns='urn:a'/>", "<a/>b<c/>", "text")) {
      String payload = data(content);
      String again =
          PayloadXmlEncoder.asData(ByteString.copyFromUtf8(payload), "application/xml", true);
      var body = new MessageBody.Application("", "", null, null, "", "", again);

      assertThat(MessageWriter.document(new OpaxMessage("a", "b", 0, ID, body)))
          .contains(">" + content.replace('\'', '"') + "</Data></Application>")
          .containsOnlyOnce("<Data");
    }
  }

  @Test
  void anXmlPayloadKeepsItsCharactersAndItsNamespace() {
    assertThat(
            PayloadXmlEncoder.asData(
                ByteString.copyFromUtf8("<?xml version='1.0'?><a/>\n"), "", false))
        .isEqualTo("<a xmlns=\"\"/>");
    assertThat(PayloadXmlEncoder.asData(ByteString.copyFrom("<a>é</a>", UTF_16), "text/xml", false))
        .isEqualTo("<a xmlns=\"\">é</a>");
    assertThat(
            PayloadXmlEncoder.asData(
                ByteString.copyFrom("<a xmlns='urn:a'>é</a>", ISO_8859_1),
                "application/atom+xml; charset=ISO-8859-1",
                false))
        .isEqualTo("<a xmlns=\"urn:a\">é</a>");
  }

  @Test
  void anyOtherPayloadIsWrapped() {
    assertThat(PayloadXmlEncoder.asData(ByteString.copyFromUtf8("</Data>"), "", false))
        .isEqualTo("<Text xmlns=\"urn:earshot:opax\">&lt;/Data&gt;</Text>");
    assertThat(PayloadXmlEncoder.asData(ByteString.copyFromUtf8("<a/>"), "text/plain", false))
        .isEqualTo(
            "<Text xmlns=\"urn:earshot:opax\" content-type=\"text/plain\">&lt;a/&gt;</Text>");
    assertThat(
            PayloadXmlEncoder.asData(
                ByteString.copyFromUtf8("<!DOCTYPE a><a/>"), "text/xml", false))
        .startsWith("<Text ");
    assertThat(PayloadXmlEncoder.asData(ByteString.copyFrom(new byte[] {0, -1}), "", false))
        .isEqualTo("<Base64 xmlns=\"urn:earshot:opax\">AP8=</Base64>");
  }

  @Test
  void whatBreaksTheSchemaIsRefusedByNameAndReference() {
    assertRejected(message("<Pong/>"), RejectionReason.INVALID, "Pong", ID);
    assertRejected(message(""), RejectionReason.INVALID, "not complete", ID);
    assertRejected(message("<Ping/><Ping/>"), RejectionReason.INVALID, "Ping", ID);
    assertRejected(message("<Ping>hello</Ping>"), RejectionReason.INVALID, "Ping", ID);
    assertRejected(message("<Application/>"), RejectionReason.INVALID, "Data", ID);
    assertRejected(message("<Synchronize/>"), RejectionReason.INVALID, "'type'", ID);
    assertRejected(
        message("<Application valid-to='soon'><Data/></Application>"),
        RejectionReason.INVALID,
        "soon",
        ID);
    assertRejected(message("<Ping/>").replace(ID, "seven"), RejectionReason.INVALID, "seven", "");
    assertRejected(
        "<Message" + HEAD + "><Ping/></Message>", RejectionReason.INVALID, "namespace", ID);
    assertRejected("<Ping xmlns=" + NAMESPACE + "/>", RejectionReason.INVALID, "Ping", "");
    assertRejected(
        message(
            "<ApplicationConfiguration><Properties>%s</Properties></ApplicationConfiguration>"
                .formatted("<Property name='a' value='1'/>".repeat(2))),
        RejectionReason.INVALID,
        "\"a\" is given twice",
        ID);
  }

  @Test
  void whatIsNotPlainXmlIsRefused() {
    assertRejected("", RejectionReason.MALFORMED, "line 1", "");
    assertRejected(application("<a>"), RejectionReason.MALFORMED, "column", ID);
    assertRejected(application("&price;"), RejectionReason.MALFORMED, "price", ID);
    assertRejected(
        "<?xml version='1.1'?>" + message("<Ping/>"), RejectionReason.MALFORMED, "XML 1.0", "");
    for (String doctype :
        List.of("", " [<!ENTITY price '7'>]", " SYSTEM 'absent.dtd'", " [<!ENTITY % a 'b'> %a;]")) {
      String document = "<!DOCTYPE Message" + doctype + ">" + message("<Ping/>");
      assertRejected(document, RejectionReason.MALFORMED, "DOCTYPE", "");
    }
    assertThatExceptionOfType(Rejection.class)
        .isThrownBy(() -> MessageReader.read(ByteString.copyFrom(application("é"), ISO_8859_1)))
        .withMessageContaining("not in UTF-8");
  }

  @Test
  void depthAndBreadthAreLimited() {
    int room = XmlScanner.MAX_DEPTH - 3;
    assertThat(data("<a>".repeat(room) + "</a>".repeat(room))).startsWith("<a><a>");
    assertRejected(application("<a>".repeat(room + 1)), RejectionReason.TOO_LARGE, "depth", ID);
    assertRejected(
        application("<a" + numbered(" a%s=''") + "/>"), RejectionReason.TOO_LARGE, "attrib", ID);
    assertRejected(
        application("<a" + numbered(" xmlns:a%s='b'") + "/>"),
        RejectionReason.TOO_LARGE,
        "namespaces",
        ID);
    assertRejected(
        application("<![CDATA[" + "&".repeat(1 << 20) + "]]>"),
        RejectionReason.TOO_LARGE,
        "bytes",
        ID);
  }

  private static String numbered(String form) {
    return IntStream.range(0, 257).mapToObj(form::formatted).collect(Collectors.joining());
  }

  private static void assertRejected(
      String document, RejectionReason reason, String text, String about) {
    assertThatExceptionOfType(Rejection.class)
        .isThrownBy(() -> read(document))
        .withMessageContaining(text)
        .returns(reason, Rejection::reason)
        .returns(about, rejection -> rejection.toUnknown().reference());
  }

  private static String data(String content) {
    return dataIn(application(content));
  }

  private static String dataIn(String document) {
    return ((MessageBody.Application) read(document).body()).data();
  }

  private static String application(String content) {
    return message("<Application><Data>" + content + "</Data></Application>");
  }

  private static String message(String body) {
    return "<Message xmlns=" + NAMESPACE + HEAD + ">" + body + "</Message>";
  }

  private static OpaxMessage read(String document) {
    return MessageReader.read(ByteString.copyFromUtf8(document));
  }
}
