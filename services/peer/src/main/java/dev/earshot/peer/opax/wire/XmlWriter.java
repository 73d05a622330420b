package dev.earshot.peer.opax.wire;

/** Builds XML, and escapes its text and attributes. */
final class XmlWriter {
  private static final int REPLACEMENT = 0xFFFD;

  private final StringBuilder out = new StringBuilder();
  private boolean inTag;

  /** Whether XML 1.0 can hold the character at all, even escaped. */
  static boolean isLegal(int c) {
    return c == '\t'
        || c == '\n'
        || c == '\r'
        || (c >= 0x20 && c < 0xD800)
        || (c >= 0xE000 && c <= 0xFFFD)
        || c >= 0x10000;
  }

  XmlWriter open(String name) {
    markup("<" + name);
    inTag = true;
    return this;
  }

  XmlWriter attribute(String name, String value) {
    out.append(' ').append(name).append("=\"");
    escape(value, true);
    out.append('"');
    return this;
  }

  XmlWriter attributeUnlessEmpty(String name, String value) {
    return value.isEmpty() ? this : attribute(name, value);
  }

  XmlWriter text(String text) {
    markup("");
    escape(text, false);
    return this;
  }

  /** For what is XML already. */
  XmlWriter markup(String xml) {
    out.append(inTag ? ">" : "").append(xml);
    inTag = false;
    return this;
  }

  XmlWriter close(String name) {
    out.append(inTag ? "/>" : "</" + name + ">");
    inTag = false;
    return this;
  }

  int length() {
    return out.length();
  }

  @Override
  public String toString() {
    return out.toString();
  }

  private void escape(String text, boolean inAttribute) {
    for (int at = 0; at < text.length(); ) {
      int c = text.codePointAt(at);
      at += Character.charCount(c);
      switch (c) {
        case '&' -> out.append("&amp;");
        case '<' -> out.append("&lt;");
        case '>' -> out.append("&gt;");
        case '\r' -> out.append("&#13;");
        case '"' -> out.append(inAttribute ? "&quot;" : "\"");
        case '\n' -> out.append(inAttribute ? "&#10;" : "\n");
        case '\t' -> out.append(inAttribute ? "&#9;" : "\t");
        default -> out.appendCodePoint(isLegal(c) ? c : REPLACEMENT);
      }
    }
  }
}
