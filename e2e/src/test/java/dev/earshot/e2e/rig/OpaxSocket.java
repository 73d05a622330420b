package dev.earshot.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.local.ClusterProcess;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.StringReader;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.net.SocketFactory;
import javax.xml.XMLConstants;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.validation.SchemaFactory;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.helpers.DefaultHandler;

/** An OPAX client that shares no code with the peer, and checks all it reads against the schema. */
public final class OpaxSocket implements AutoCloseable {
  public static final String ROOT = "http://www.mminf.univie.ac.at/opax/message/";
  public static final String INTERNAL = "opax://www.mminf.univie.ac.at/opax/space/internal";

  private static final String TLS_ALERT = "\u0015";
  private static final DocumentBuilderFactory PARSERS = validatingParsers();

  /** The element in a received {@code Message}. */
  public record Received(Element element) {
    public String type() {
      return element.getLocalName();
    }

    /** One of its attributes, or of the {@code Message} around it. */
    public String get(String attribute) {
      Element owner = element.hasAttribute(attribute) ? element : (Element) element.getParentNode();
      return owner.getAttribute(attribute);
    }

    public List<Element> all(String name) {
      NodeList found = element.getElementsByTagNameNS("*", name);
      return IntStream.range(0, found.getLength()).mapToObj(i -> (Element) found.item(i)).toList();
    }

    public List<String> items() {
      return all("Item").stream().map(item -> item.getAttribute("data")).toList();
    }

    public List<String> uuids() {
      return all("UUID").stream().map(Element::getTextContent).toList();
    }

    public String text() {
      return element.getTextContent();
    }

    @Override
    public String toString() {
      return type() + " " + get("reason") + " " + get("text");
    }
  }

  private final Socket socket;
  private final BufferedReader in;

  public OpaxSocket(ClusterProcess peer) throws IOException {
    this(peer, SocketFactory.getDefault());
  }

  public OpaxSocket(ClusterProcess peer, SocketFactory sockets) throws IOException {
    socket = sockets.createSocket(InetAddress.getLoopbackAddress(), peer.opaxPort());
    socket.setSoTimeout((int) Waiting.TIMEOUT.toMillis());
    socket.setTcpNoDelay(true);
    in = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
  }

  public static String message(String space, String uuid, String body) {
    return """
        <Message xmlns="%snamespace" from="till:9000" space="%s" timestamp="1234" uuid="%s">
          %s
        </Message>"""
        .formatted(ROOT, space, uuid, body);
  }

  public static String application(String attributes, String data) {
    return "<Application %s><Data>%s</Data></Application>".formatted(attributes, data);
  }

  public static String synchronize(String type, String... uuids) {
    String list = Stream.of(uuids).map(uuid -> "<UUID>" + uuid + "</UUID>").collect(joining());
    return "<Synchronize type='%ssynchronize/type/%s'>%s</Synchronize>".formatted(ROOT, type, list);
  }

  public static String frame(String document) {
    return "OPAX 0.2 " + document.codePointCount(0, document.length()) + "\n" + document;
  }

  /** Returns the message's UUID. */
  public String send(String space, String body) throws IOException {
    String uuid = UUID.randomUUID().toString();
    write(frame(message(space, uuid, body)));
    return uuid;
  }

  public void write(String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(UTF_8));
  }

  public void finishSending() throws IOException {
    socket.shutdownOutput();
  }

  public Received ask(String space, String body) throws IOException {
    send(space, body);
    return next();
  }

  /** Returns what came before the reply. */
  public List<Received> ping(String space) throws IOException {
    String uuid = send(space, "<Ping/>");
    List<Received> before = new ArrayList<>();
    Received next = next();
    for (; !next.get("reference-message").equals(uuid); next = next()) {
      before.add(next);
    }
    assertThat(next.type()).as(next.toString()).isEqualTo("Ping");
    return before;
  }

  public Received next() throws IOException {
    String header = in.readLine();
    if (header == null || header.startsWith(TLS_ALERT)) {
      throw new EOFException("the peer has closed the connection");
    }
    assertThat(header).matches("OPAX 0\\.2 \\d+");
    var document = new StringBuilder();
    for (int left = Integer.parseInt(header.substring("OPAX 0.2 ".length())); left > 0; ) {
      int unit = in.read();
      if (unit < 0) {
        throw new EOFException("the peer has closed the connection within a frame");
      }
      document.append((char) unit);
      left -= Character.isHighSurrogate((char) unit) ? 0 : 1;
    }
    return new Received((Element) parse(document.toString()).getFirstChild());
  }

  public boolean isAtEnd() throws IOException {
    return in.read() < 0;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  private static Element parse(String document) throws IOException {
    try {
      var parser = PARSERS.newDocumentBuilder();
      parser.setErrorHandler(
          new DefaultHandler() {
            @Override
            public void error(SAXParseException invalid) throws SAXException {
              throw invalid;
            }
          });
      return parser.parse(new InputSource(new StringReader(document))).getDocumentElement();
    } catch (ParserConfigurationException | SAXException bad) {
      throw new AssertionError("the peer sent " + document, bad);
    }
  }

  private static DocumentBuilderFactory validatingParsers() {
    var schema =
        ClusterRig.ROOT.resolve("services/peer/src/main/resources/opax/message.xsd").toFile();
    var parsers = DocumentBuilderFactory.newDefaultNSInstance();
    try {
      parsers.setSchema(
          SchemaFactory.newInstance(XMLConstants.W3C_XML_SCHEMA_NS_URI).newSchema(schema));
    } catch (SAXException bad) {
      throw new IllegalStateException(bad);
    }
    return parsers;
  }
}
