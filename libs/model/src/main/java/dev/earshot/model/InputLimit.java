package dev.earshot.model;

import com.google.protobuf.ByteString;
import dev.earshot.wire.common.Peer;

/**
 * The size limits on input. A check that fails throws a refusal with the limit's name and value.
 */
public enum InputLimit {
  PAYLOAD("payload", 1 << 20, "bytes"),
  FIELDS("number of fields", 256, "fields"),
  HEADERS("number of headers", 256, "headers"),
  ATTRIBUTES("number of attributes", 256, "attributes"),
  GRANTS("number of grants", 256, "grants"),
  GRANT_PATTERNS("number of attribute patterns in a space's grants", 4_096, "patterns"),
  GRANT_STARS("number of * in a space's attribute patterns", 512, "stars"),
  /** Text between two stars needs a substring search, which costs more than a prefix or suffix. */
  GRANT_INFIXES("text between two * in a space's attribute patterns", 256, "characters"),
  SUBJECT("subject", 1_024, "bytes"),
  NAME("name", 1_024, "bytes"),
  ID("id", 1_024, "bytes"),
  URI("URI", 1_024, "bytes"),
  CONTENT_TYPE("content type", 1_024, "bytes"),
  ATTRIBUTE("attribute", 1_024, "bytes"),
  TOPIC("topic", 1_024, "bytes"),
  TOPIC_SEGMENTS("number of topic segments", 32, "segments"),
  EXPRESSION("expression", 16 << 10, "bytes"),
  EXPRESSION_DEPTH("expression depth", 64, "levels"),
  /** A whole message or record, fields and headers included. */
  MESSAGE("message size", 2 << 20, "bytes");

  private final String label;
  private final int max;
  private final String unit;

  InputLimit(String label, int max, String unit) {
    this.label = label;
    this.max = max;
    this.unit = unit;
  }

  public int max() {
    return max;
  }

  public void check(long value) {
    if (value > max) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          label + " is " + value + ", past the limit of " + max + " " + unit);
    }
  }

  /** Checks the lengths of a peer's id, name and address. */
  public static void checkPeer(Peer peer) {
    ID.check(peer.getId());
    NAME.check(peer.getName());
    NAME.check(peer.getAddress());
  }

  /** Checks the text's length in UTF-8. */
  public void check(String text) {
    if (text.length() * 3L > max) {
      check(ByteString.copyFromUtf8(text).size());
    }
  }
}
