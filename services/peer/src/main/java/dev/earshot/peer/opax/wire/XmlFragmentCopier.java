package dev.earshot.peer.opax.wire;

import dev.earshot.peer.opax.wire.XmlScanner.Tag;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Copies parsed XML back into text: the content of a Data element, or a payload that will go into
 * one.
 */
final class XmlFragmentCopier implements XmlScanner.Sink {
  private static final String DATA = "<Data xmlns=\"" + OpaxUris.NAMESPACE + "\"";

  private final Map<String, String> inherited;
  private final XmlWriter xml = new XmlWriter();

  /** The parser may cut a text anywhere, even within a character. */
  private final StringBuilder text = new StringBuilder();

  private int depth;
  private int outermost;
  private boolean hasLooseText;
  private int start;
  private int end;

  /**
   * The {@code inherited} namespaces are declared on each outermost element, so that the copy
   * stands alone.
   */
  XmlFragmentCopier(Map<String, String> inherited) {
    this.inherited = inherited;
  }

  /** Whether a payload is a whole Data element, and so needs no other around it. */
  static boolean isData(String element) {
    return element.startsWith(DATA + ">") || element.equals(DATA + "/>");
  }

  boolean isInsideAnElement() {
    return depth > 0;
  }

  /** The one element that was copied, or else a Data element around all there was. */
  String asElement() {
    flushText();
    String all = xml.toString();
    return outermost == 1 && !hasLooseText
        ? all.substring(start, end)
        : DATA + ">" + all + "</Data>";
  }

  @Override
  public void open(Tag tag) {
    flushText();
    Map<String, String> declarations = new LinkedHashMap<>(tag.declarations());
    if (depth++ == 0) {
      outermost++;
      start = xml.length();
      inherited.forEach(declarations::putIfAbsent);
    }
    xml.open(tag.name());
    for (int i = 0; i < tag.attributes().getLength(); i++) {
      xml.attribute(tag.attributes().getQName(i), tag.attributes().getValue(i));
    }
    declarations.forEach(
        (prefix, uri) -> xml.attribute(prefix.isEmpty() ? "xmlns" : "xmlns:" + prefix, uri));
  }

  @Override
  public void close(String name) {
    flushText();
    depth--;
    end = xml.close(name).length();
  }

  @Override
  public void text(String more) {
    hasLooseText |= depth == 0 && !more.trim().isEmpty();
    text.append(more);
  }

  @Override
  public void commentOrInstruction(String markup) {
    flushText();
    xml.markup(markup);
  }

  /** Escapes and repeated declarations can make the copy far larger than the original. */
  private void flushText() {
    if (!text.isEmpty()) {
      xml.text(text.toString());
      text.setLength(0);
    }
    if (xml.length() > FrameDecoder.MAX_DOCUMENT_BYTES) {
      throw FrameDecoder.tooLarge();
    }
  }
}
