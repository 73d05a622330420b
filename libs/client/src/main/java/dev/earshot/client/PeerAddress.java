package dev.earshot.client;

import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A peer's host and port, parsed from {@code HOST:PORT} but not yet resolved. */
record PeerAddress(String host, int port) {
  private static final Pattern FORM =
      Pattern.compile("(?:([\\w.-]+)|\\[([\\w:.%]+)]):([1-9]\\d{0,4})");

  static PeerAddress parse(String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (!parts.matches() || Integer.parseInt(parts.group(3)) > 0xFFFF) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a peer's address; expected HOST:PORT, such as 127.0.0.1:7400");
    }
    return new PeerAddress(
        Objects.requireNonNullElse(parts.group(1), parts.group(2)),
        Integer.parseInt(parts.group(3)));
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
