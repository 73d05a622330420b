package dev.earshot.model.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.model.Refusal;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds the encoding that an XML document declares, and checks that its bytes agree. */
public final class XmlEncoding {
  private static final int DECLARATION_BYTES = 1_024;
  private static final Pattern DECLARED =
      Pattern.compile("\\s*+<\\?xml\\s[^>]*?encoding\\s*+=\\s*+[\"']([\\w.:-]+)");
  private static final Pattern IN_CONTENT_TYPE =
      Pattern.compile(";\\s*charset=\"?([\\w.:-]+)", Pattern.CASE_INSENSITIVE);

  private XmlEncoding() {}

  /** The {@code charset} parameter, which wins over the document's declaration. */
  public static Optional<String> namedBy(String contentType) {
    Matcher charset = IN_CONTENT_TYPE.matcher(contentType);
    return charset.find() ? Optional.of(charset.group(1)) : Optional.empty();
  }

  public static Optional<Charset> declaredIn(byte[] document) {
    byte[] start = Arrays.copyOf(document, Math.min(document.length, DECLARATION_BYTES));
    Charset readable = DecodedText.markedCharset(start).orElse(ISO_8859_1);
    Matcher declared = DECLARED.matcher(DecodedText.of(start, readable).text());
    return declared.lookingAt() ? Optional.of(charset(declared.group(1))) : Optional.empty();
  }

  /** The document, with UTF-8 in place of any other encoding that it declares. */
  public static String declaringUtf8(String document) {
    Matcher declared = DECLARED.matcher(document);
    return !declared.lookingAt() || declared.group(1).equalsIgnoreCase("UTF-8")
        ? document
        : document.substring(0, declared.start(1)) + "UTF-8" + document.substring(declared.end(1));
  }

  /** Refuses a document that a parser would decode wrongly, or not at all. */
  public static void check(String contentType, byte[] document) {
    Optional<Charset> marked = DecodedText.markedCharset(document);
    Optional<Charset> given = namedBy(contentType).map(XmlEncoding::charset);
    Charset named = given.or(() -> declaredIn(document)).or(() -> marked).orElse(UTF_8);
    boolean plainlyUtf8 =
        given.isEmpty() && (isWide(named) || DecodedText.isUtf8Despite(named, document));
    Charset actual = marked.orElse(plainlyUtf8 ? UTF_8 : named);
    // UTF-16 names both UTF-16LE and UTF-16BE.
    if (!actual.name().startsWith(named.name())) {
      throw Refusal.invalid(
          "payload is XML in %s, but %s says %s; correct that, or give the content type charset=%s"
              .formatted(actual, given.isEmpty() ? "line 1" : "its content type", named, actual));
    }
    DecodedText decoded = DecodedText.of(document, actual);
    if (!decoded.whole()) {
      throw Refusal.invalid(
          "payload is not well-formed XML: line %s is not valid %s; declare its encoding, such as %s"
              .formatted(decoded.lastLine(), actual, "encoding=\"windows-1252\""));
    }
  }

  /** Whether a declaration in this charset could not have been read as ASCII. */
  public static boolean isWide(Charset charset) {
    return charset.name().startsWith("UTF-16") || charset.name().startsWith("UTF-32");
  }

  private static Charset charset(String name) {
    try {
      return Charset.forName(name);
    } catch (IllegalArgumentException unknown) {
      throw Refusal.invalid("the XML's encoding \"" + name + "\" is not known");
    }
  }
}
