package dev.earshot.cli.terminal;

/** The ANSI colours of the output, named by their meaning. */
public enum TextColour {
  PLAIN(""),
  GOOD("32"),
  WARNING("33"),
  BAD("1;31"),
  NAME("36");

  private final String code;

  TextColour(String code) {
    this.code = code;
  }

  String paint(String text) {
    return code.isEmpty() || text.isEmpty() ? text : "\033[" + code + "m" + text + "\033[0m";
  }
}
