package dev.earshot.model.text;

/** Bounds the messages that quote users' text, which may be of any length. */
public final class ErrorTextTruncator {
  private static final String OMISSION = "...";

  private ErrorTextTruncator() {}

  /** Keeps both ends, because a reason that quotes long input often ends with what was wrong. */
  public static String of(String text, int maxCodePoints) {
    if (text.codePointCount(0, text.length()) <= maxCodePoints) {
      return text;
    }
    int half = (maxCodePoints - OMISSION.length()) / 2;
    return text.substring(0, text.offsetByCodePoints(0, half))
        + OMISSION
        + text.substring(text.offsetByCodePoints(text.length(), -half));
  }
}
