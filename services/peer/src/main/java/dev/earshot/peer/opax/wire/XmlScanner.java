package dev.earshot.peer.opax.wire;

import dev.earshot.model.text.XmlParserLimits;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import javax.xml.XMLConstants;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParserFactory;
import org.jspecify.annotations.Nullable;
import org.xml.sax.Attributes;
import org.xml.sax.InputSource;
import org.xml.sax.Locator;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.XMLReader;
import org.xml.sax.ext.DefaultHandler2;
import org.xml.sax.ext.Locator2;

/** Parses XML 1.0 within limits. It takes no DTD, so there are no entities to expand or fetch. */
final class XmlScanner extends DefaultHandler2 {
  static final int MAX_DEPTH = 64;
  private static final int MAX_ATTRIBUTES = 256;

  /** The parser searches all of them for each name. */
  private static final int MAX_NAMESPACES = 256;

  /**
   * A start tag.
   *
   * @param declarations the namespaces that it declares, by prefix; the default has the empty one
   */
  record Tag(
      String namespace,
      String localName,
      String name,
      Map<String, String> declarations,
      Attributes attributes) {}

  /** Takes a document piece by piece, and may throw a rejection. */
  interface Sink {
    void open(Tag tag);

    void close(String name);

    void text(String text);

    /** A comment or a processing instruction, as XML. */
    void commentOrInstruction(String xml);
  }

  private final Sink sink;
  private Map<String, String> declarations = new LinkedHashMap<>();
  private @Nullable Locator locator;
  private int depth;
  private int namespaces;

  private XmlScanner(Sink sink) {
    this.sink = sink;
  }

  /** Throws a rejection for what is not well-formed, or is past a limit. */
  static void scan(InputSource source, Sink sink) {
    try {
      newReader(new XmlScanner(sink)).parse(source);
    } catch (SAXParseException fault) {
      throw new Rejection(
          RejectionReason.MALFORMED,
          "not well-formed XML: line %s, column %s: %s"
              .formatted(fault.getLineNumber(), fault.getColumnNumber(), fault.getMessage()));
    } catch (SAXException | IOException fault) {
      throw new Rejection(RejectionReason.MALFORMED, "not well-formed XML: " + fault.getMessage());
    }
  }

  private static XMLReader newReader(XmlScanner handler) {
    try {
      SAXParserFactory factory = SAXParserFactory.newDefaultInstance();
      factory.setNamespaceAware(true);
      XMLReader reader = factory.newSAXParser().getXMLReader();
      reader.setFeature("http://xml.org/sax/features/external-general-entities", false);
      reader.setFeature("http://xml.org/sax/features/external-parameter-entities", false);
      reader.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
      reader.setProperty("http://xml.org/sax/properties/lexical-handler", handler);
      XmlParserLimits.applyTo(reader);
      reader.setContentHandler(handler);
      reader.setErrorHandler(handler);
      return reader;
    } catch (ParserConfigurationException | SAXException unsupported) {
      throw new IllegalStateException("the JDK's XML parser lacks a standard feature", unsupported);
    }
  }

  @Override
  public void setDocumentLocator(Locator given) {
    locator = given;
  }

  /** Called before any of the DTD is read, so no entity is ever defined. */
  @Override
  public void startDTD(String name, String publicId, String systemId) {
    throw new Rejection(
        RejectionReason.MALFORMED, "a DOCTYPE is not allowed: no DTDs, and no entities");
  }

  @Override
  public void startPrefixMapping(String prefix, String uri) {
    check("number of namespaces in scope", ++namespaces, MAX_NAMESPACES);
    declarations.put(prefix, uri);
  }

  @Override
  public void endPrefixMapping(String prefix) {
    namespaces--;
  }

  @Override
  public void startElement(String uri, String localName, String name, Attributes attributes) {
    if (locator instanceof Locator2 declared && !"1.0".equals(declared.getXMLVersion())) {
      throw new Rejection(RejectionReason.MALFORMED, "only XML 1.0 is accepted");
    }
    check("depth of elements", ++depth, MAX_DEPTH);
    check("number of attributes", attributes.getLength(), MAX_ATTRIBUTES);
    sink.open(new Tag(uri, localName, name, declarations, attributes));
    declarations = new LinkedHashMap<>();
  }

  @Override
  public void endElement(String uri, String localName, String name) {
    depth--;
    sink.close(name);
  }

  @Override
  public void characters(char[] text, int start, int length) {
    sink.text(new String(text, start, length));
  }

  @Override
  public void comment(char[] text, int start, int length) {
    sink.commentOrInstruction("<!--" + new String(text, start, length) + "-->");
  }

  @Override
  public void processingInstruction(String target, String data) {
    sink.commentOrInstruction("<?" + target + " " + data + "?>");
  }

  private static void check(String what, int value, int max) {
    if (value > max) {
      throw new Rejection(
          RejectionReason.TOO_LARGE, "the " + what + " is past the limit of " + max);
    }
  }
}
