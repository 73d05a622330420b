package dev.earshot.model.text;

import com.google.protobuf.ByteString;
import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import java.io.IOException;
import java.util.Locale;
import java.util.regex.Pattern;
import javax.xml.XMLConstants;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParser;
import javax.xml.parsers.SAXParserFactory;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.helpers.DefaultHandler;

/** Refuses a payload that claims to be XML and is not well-formed. Fetches nothing it refers to. */
public final class XmlPayloadValidator {
  private static final Pattern XML_TYPE =
      Pattern.compile("\\s*[^/;]+/([^;]*\\+)?xml\\s*(;.*)?", Pattern.CASE_INSENSITIVE);

  private XmlPayloadValidator() {}

  public static boolean isXml(String contentType) {
    return !contentType.isEmpty() && XML_TYPE.matcher(contentType).matches();
  }

  /** The payload, in the character set that its content type names, if that names one. */
  public static InputSource source(String contentType, ByteString payload) {
    InputSource source = new InputSource(payload.newInput());
    XmlEncoding.namedBy(contentType).ifPresent(source::setEncoding);
    return source;
  }

  public static void check(String contentType, ByteString payload) {
    if (!isXml(contentType)) {
      return;
    }
    XmlEncoding.check(contentType, payload.toByteArray());
    try {
      newParser().parse(source(contentType, payload), new DefaultHandler());
    } catch (SAXParseException fault) {
      throw Refusal.invalid(
          String.format(
              Locale.ROOT,
              "payload is not well-formed XML: line %d, column %d: %s",
              fault.getLineNumber(),
              fault.getColumnNumber(),
              fault.getMessage()));
    } catch (SAXException | IOException fault) {
      throw Refusal.invalid("payload cannot be read as XML: " + fault.getMessage());
    }
  }

  private static SAXParser newParser() throws SAXException {
    try {
      SAXParserFactory factory = SAXParserFactory.newDefaultInstance();
      factory.setFeature(XMLConstants.FEATURE_SECURE_PROCESSING, true);
      factory.setFeature("http://xml.org/sax/features/external-general-entities", false);
      factory.setFeature("http://xml.org/sax/features/external-parameter-entities", false);
      factory.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
      SAXParser parser = factory.newSAXParser();
      XmlParserLimits.applyTo(parser.getXMLReader());
      parser.setProperty("jdk.xml.totalEntitySizeLimit", String.valueOf(InputLimit.PAYLOAD.max()));
      return parser;
    } catch (ParserConfigurationException unsupported) {
      throw new IllegalStateException("the JDK's XML parser lacks a standard feature", unsupported);
    }
  }
}
