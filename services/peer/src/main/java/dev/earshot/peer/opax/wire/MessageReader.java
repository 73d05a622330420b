package dev.earshot.peer.opax.wire;

import com.google.protobuf.ByteString;
import dev.earshot.peer.opax.wire.XmlScanner.Tag;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import javax.xml.XMLConstants;
import org.jspecify.annotations.Nullable;
import org.xml.sax.Attributes;
import org.xml.sax.InputSource;

/** Parses an XML document into an {@link OpaxMessage}, and validates it in the same pass. */
public final class MessageReader implements XmlScanner.Sink {
  public static final Pattern UUID =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  private static final Pattern WHITE_SPACE = Pattern.compile("\\s+");

  /** URIs and UUIDs hold no white space, so any in these comes of wrapping a long line. */
  private static final Set<String> IDENTIFIERS =
      Set.of("space", "uuid", "type", "routing-control", "reference-message");

  private final SchemaValidator schema = new SchemaValidator();

  /** What the elements around Data declare. */
  private final Map<String, String> namespaces = new LinkedHashMap<>(Map.of("", ""));

  private final Map<String, String> properties = new LinkedHashMap<>();
  private final List<String> entries = new ArrayList<>();
  private final StringBuilder text = new StringBuilder();
  private Map<String, String> head = Map.of();
  private Map<String, String> attributes = Map.of();
  private boolean inMessage;
  private @Nullable MessageBody body;
  private @Nullable XmlFragmentCopier inData;
  private String data = "";

  private MessageReader() {}

  /** Throws a {@link Rejection}, which names the message if it got as far as its UUID. */
  public static OpaxMessage read(ByteString document) {
    if (!document.isValidUtf8()) {
      throw new Rejection(RejectionReason.MALFORMED, "the document is not in UTF-8");
    }
    String xml = document.toStringUtf8();
    xml = xml.substring(xml.startsWith("\uFEFF") ? 1 : 0).stripLeading();
    MessageReader reader = new MessageReader();
    try {
      XmlScanner.scan(new InputSource(new StringReader(xml)), reader);
    } catch (Rejection rejection) {
      throw rejection.about(UUID.matcher(reader.uuid()).matches() ? reader.uuid() : "");
    }
    return new OpaxMessage(
        reader.head.getOrDefault("from", ""),
        reader.head.getOrDefault("space", ""),
        Objects.requireNonNull(number(reader.head.get("timestamp"))),
        reader.uuid(),
        Objects.requireNonNull(reader.body));
  }

  @Override
  public void open(Tag tag) {
    if (inData != null) {
      inData.open(tag);
      return;
    }
    Map<String, String> own = valuesOf(tag.attributes());
    head = inMessage ? head : own;
    // The OPAX specification's examples put every element in the namespace, and its schema only the
    // root.
    if (!isOpax(tag.namespace()) && !(inMessage && tag.namespace().isEmpty())) {
      throw new Rejection(
          RejectionReason.INVALID,
          "element " + tag.name() + " must be in the namespace " + OpaxUris.NAMESPACE);
    }
    inMessage = true;
    schema.open(tag.localName(), own);
    namespaces.putAll(tag.declarations());
    text.setLength(0);
    switch (tag.localName()) {
      case "Data" -> {
        namespaces.computeIfPresent("", (prefix, uri) -> isOpax(uri) ? null : uri);
        inData = new XmlFragmentCopier(namespaces);
      }
      case "Property" -> addProperty(own.getOrDefault("name", ""), own.getOrDefault("value", ""));
      case "Item" -> entries.add(own.getOrDefault("data", ""));
      case "Properties", "UUID" -> {}
      default -> attributes = own;
    }
  }

  @Override
  public void close(String name) {
    if (inData != null && inData.isInsideAnElement()) {
      inData.close(name);
      return;
    }
    switch (schema.close()) {
      case "Data" -> {
        data = Objects.requireNonNull(inData).asElement();
        inData = null;
      }
      case "UUID" -> entries.add(text.toString().trim().toLowerCase(Locale.ROOT));
      case "Ping" -> body = new MessageBody.Ping(reference());
      case "Application" -> body = application();
      case "ApplicationConfiguration" -> body = new MessageBody.Configuration(properties);
      case "Topology" -> body = new MessageBody.Topology(get("type"), properties);
      case "Synchronize" ->
          body =
              new MessageBody.Synchronize(
                  get("type"), entries, get("more").trim().matches("true|1"));
      case "Directory" -> body = new MessageBody.Directory(get("type"), reference(), entries);
      case "Unknown" -> body = new MessageBody.Unknown(get("reason"), get("text"), reference());
      default -> {}
    }
  }

  @Override
  public void text(String more) {
    if (inData != null) {
      inData.text(more);
    } else {
      schema.text(more);
      text.append(more);
    }
  }

  @Override
  public void commentOrInstruction(String xml) {
    if (inData != null) {
      inData.commentOrInstruction(xml);
    }
  }

  private MessageBody application() {
    return new MessageBody.Application(
        get("originator"),
        get("routing-control"),
        number(attributes.get("valid-from")),
        number(attributes.get("valid-to")),
        get("topic"),
        get("audience"),
        data);
  }

  private void addProperty(String name, String value) {
    if (properties.put(name, value) != null) {
      throw new Rejection(RejectionReason.INVALID, "the property \"" + name + "\" is given twice");
    }
  }

  private String get(String attribute) {
    return attributes.getOrDefault(attribute, "");
  }

  private String reference() {
    return get("reference-message").toLowerCase(Locale.ROOT);
  }

  private String uuid() {
    return head.getOrDefault("uuid", "").toLowerCase(Locale.ROOT);
  }

  /** Leaves out hints such as {@code xsi:schemaLocation}, which are not followed. */
  private static Map<String, String> valuesOf(Attributes attributes) {
    Map<String, String> values = new HashMap<>();
    for (int i = 0; i < attributes.getLength(); i++) {
      String name = attributes.getQName(i);
      String value = attributes.getValue(i);
      if (!attributes.getURI(i).equals(XMLConstants.W3C_XML_SCHEMA_INSTANCE_NS_URI)) {
        values.put(name, IDENTIFIERS.contains(name) ? unwrapped(value) : value);
      }
    }
    return values;
  }

  private static @Nullable Long number(@Nullable String valid) {
    return valid == null ? null : Long.valueOf(valid.trim());
  }

  private static boolean isOpax(String namespace) {
    return unwrapped(namespace).equals(OpaxUris.NAMESPACE);
  }

  private static String unwrapped(String identifier) {
    return WHITE_SPACE.matcher(identifier).replaceAll("");
  }
}
