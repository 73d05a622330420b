package dev.earshot.peer.opax.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** Writes messages as documents and frames. */
public final class MessageWriter {
  private MessageWriter() {}

  /** The header and the document, which ends in a line break. */
  public static byte[] frame(OpaxMessage message) {
    String document = document(message);
    int characters = document.codePointCount(0, document.length());
    return ("OPAX " + FrameDecoder.VERSION + " " + characters + "\n" + document).getBytes(UTF_8);
  }

  public static String document(OpaxMessage message) {
    XmlWriter xml =
        new XmlWriter()
            .open("Message")
            .attribute("xmlns", OpaxUris.NAMESPACE)
            .attribute("from", message.from())
            .attribute("space", message.space())
            .attribute("timestamp", Long.toString(message.timestamp()))
            .attribute("uuid", message.uuid());
    write(message.body(), xml);
    return xml.close("Message").text("\n").toString();
  }

  private static void write(MessageBody body, XmlWriter xml) {
    if (body instanceof MessageBody.Ping ping) {
      xml.open("Ping").attributeUnlessEmpty("reference-message", ping.reference()).close("Ping");
    } else if (body instanceof MessageBody.Application application) {
      writeApplication(application, xml);
    } else if (body instanceof MessageBody.Configuration configuration) {
      writeProperties(configuration.properties(), xml.open("ApplicationConfiguration"));
      xml.close("ApplicationConfiguration");
    } else if (body instanceof MessageBody.Topology topology) {
      writeProperties(
          topology.properties(), xml.open("Topology").attribute("type", topology.type()));
      xml.close("Topology");
    } else if (body instanceof MessageBody.Synchronize synchronize) {
      xml.open("Synchronize")
          .attribute("type", synchronize.type())
          .attributeUnlessEmpty("more", synchronize.more() ? "true" : "");
      synchronize.uuids().forEach(uuid -> xml.open("UUID").text(uuid).close("UUID"));
      xml.close("Synchronize");
    } else if (body instanceof MessageBody.Directory directory) {
      xml.open("Directory")
          .attribute("type", directory.type())
          .attributeUnlessEmpty("reference-message", directory.reference());
      directory.items().forEach(item -> xml.open("Item").attribute("data", item).close("Item"));
      xml.close("Directory");
    } else if (body instanceof MessageBody.Unknown unknown) {
      xml.open("Unknown")
          .attribute("reason", unknown.reason())
          .attributeUnlessEmpty("text", unknown.text())
          .attributeUnlessEmpty("reference-message", unknown.reference())
          .close("Unknown");
    }
  }

  private static void writeApplication(MessageBody.Application application, XmlWriter xml) {
    String data = application.data();
    xml.open("Application")
        .attributeUnlessEmpty("originator", application.originator())
        .attributeUnlessEmpty("routing-control", application.routingControl())
        .attributeUnlessEmpty("valid-from", Objects.toString(application.validFrom(), ""))
        .attributeUnlessEmpty("valid-to", Objects.toString(application.validTo(), ""))
        .attributeUnlessEmpty("topic", application.topic())
        .attributeUnlessEmpty("audience", application.audience())
        .markup(XmlFragmentCopier.isData(data) ? data : "<Data>" + data + "</Data>")
        .close("Application");
  }

  private static void writeProperties(Map<String, String> properties, XmlWriter xml) {
    xml.open("Properties");
    new TreeMap<>(properties)
        .forEach(
            (name, value) ->
                xml.open("Property")
                    .attribute("name", name)
                    .attribute("value", value)
                    .close("Property"));
    xml.close("Properties");
  }
}
