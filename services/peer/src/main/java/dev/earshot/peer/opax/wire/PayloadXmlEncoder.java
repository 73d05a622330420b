package dev.earshot.peer.opax.wire;

import com.google.protobuf.ByteString;
import dev.earshot.model.text.XmlPayloadValidator;
import java.util.Base64;
import java.util.Map;

/**
 * Encodes any payload as the data of an Application message: one XML element, which goes into a
 * Data element unless it is one. It may rely on OPAX's namespace being the default there.
 */
public final class PayloadXmlEncoder {
  private static final String NAMESPACE = "urn:earshot:opax";

  private PayloadXmlEncoder() {}

  /** With {@code fromOpax}, the payload has been in a Data element before. */
  public static String asData(ByteString payload, String contentType, boolean fromOpax) {
    if (!contentType.isEmpty() && !XmlPayloadValidator.isXml(contentType)) {
      return wrapped(payload, contentType);
    }
    try {
      XmlFragmentCopier copy = new XmlFragmentCopier(fromOpax ? Map.of() : Map.of("", ""));
      XmlScanner.scan(XmlPayloadValidator.source(contentType, payload), copy);
      return copy.asElement();
    } catch (Rejection unfit) {
      return wrapped(payload, contentType);
    }
  }

  private static String wrapped(ByteString payload, String contentType) {
    String text = payload.toStringUtf8();
    if (payload.isValidUtf8() && text.codePoints().allMatch(XmlWriter::isLegal)) {
      String element = element("Text", contentType, text);
      if (element.length() <= FrameDecoder.MAX_DOCUMENT_BYTES) {
        return element;
      }
    }
    return element(
        "Base64", contentType, Base64.getEncoder().encodeToString(payload.toByteArray()));
  }

  private static String element(String name, String contentType, String text) {
    return new XmlWriter()
        .open(name)
        .attribute("xmlns", NAMESPACE)
        .attributeUnlessEmpty("content-type", contentType)
        .text(text)
        .close(name)
        .toString();
  }
}
