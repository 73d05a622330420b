package dev.earshot.cli.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.earshot.files.TextFile;
import dev.earshot.model.Refusal;
import dev.earshot.model.text.XmlEncoding;
import dev.earshot.model.text.XmlPayloadValidator;
import java.nio.charset.Charset;
import java.util.function.Consumer;

/** Turns a file's bytes into a message's payload, and checks and normalises XML. */
public final class PayloadFile {
  private PayloadFile() {}

  /**
   * Returns the bytes unchanged, except for XML whose content type names no charset. That becomes
   * UTF-8, so that subscribers get the same text however it was saved.
   */
  public static ByteString of(
      String name, byte[] bytes, String contentType, Consumer<String> notes) {
    if (!XmlPayloadValidator.isXml(contentType)) {
      return ByteString.copyFrom(bytes);
    }
    ByteString payload =
        XmlEncoding.namedBy(contentType).isPresent()
            ? ByteString.copyFrom(bytes)
            : inUtf8(TextFile.of(name, bytes, declaredCharset(name, bytes), notes).text());
    try {
      XmlPayloadValidator.check(contentType, payload);
    } catch (Refusal refusal) {
      throw Refusal.invalid(name + ": " + refusal.reason());
    }
    return payload;
  }

  /**
   * Ignores a declaration of UTF-16. Real UTF-16 is detected from its bytes, and converted files
   * often still declare it.
   */
  private static Charset declaredCharset(String name, byte[] bytes) {
    try {
      return XmlEncoding.declaredIn(bytes)
          .filter(named -> !XmlEncoding.isWide(named))
          .orElse(UTF_8);
    } catch (Refusal unknown) {
      throw Refusal.invalid(name + ", line 1: " + unknown.reason());
    }
  }

  /** Blank lines move from above the declaration to below it, so errors keep their line numbers. */
  private static ByteString inUtf8(String text) {
    String document = text.stripLeading();
    int end = document.indexOf("?>") + 2;
    if (!document.startsWith("<?xml") || end < 2) {
      return ByteString.copyFromUtf8(text);
    }
    String blank = text.substring(0, text.length() - document.length());
    return ByteString.copyFromUtf8(
        XmlEncoding.declaringUtf8(document.substring(0, end)) + blank + document.substring(end));
  }
}
