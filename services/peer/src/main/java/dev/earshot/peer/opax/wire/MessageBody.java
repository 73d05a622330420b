package dev.earshot.peer.opax.wire;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The message types of OPAX 4.5. An attribute that is left out is an empty string. */
public sealed interface MessageBody {
  /** A reply has the UUID of the Ping that it answers. */
  record Ping(String reference) implements MessageBody {}

  /**
   * Times are in milliseconds since 1970.
   *
   * @param data an XML element, in the form that {@link PayloadXmlEncoder} describes
   */
  record Application(
      String originator,
      String routingControl,
      @Nullable Long validFrom,
      @Nullable Long validTo,
      String topic,
      String audience,
      String data)
      implements MessageBody {}

  record Configuration(Map<String, String> properties) implements MessageBody {}

  record Topology(String type, Map<String, String> properties) implements MessageBody {}

  /** With {@code more}, the list goes on in another message. */
  record Synchronize(String type, List<String> uuids, boolean more) implements MessageBody {}

  record Directory(String type, String reference, List<String> items) implements MessageBody {}

  record Unknown(String reason, String text, String reference) implements MessageBody {}
}
