package dev.earshot.files;

import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The two ways to write a number: {@code 1,234.5} and {@code 1.234,5}. */
public enum DecimalSeparator {
  POINT('.', ','),
  COMMA(',', '.');

  private static final int MAX_LENGTH = 400;

  private final Pattern form;

  DecimalSeparator(char mark, char thousands) {
    // An ordinary space groups telephone numbers more often than thousands, so it is left out.
    String group = "[" + thousands + "'\u2019\u00A0\u2009\u202F]";
    form =
        Pattern.compile(
            "(?<minus>[-\u2212])?(?<whole>\\d+|[1-9]\\d{0,2}(?:%s\\d{3})+)".formatted(group)
                + "(?:[%s](?<fraction>\\d+))?(?<exponent>[eE][-+]?\\d{1,3})?".formatted(mark));
  }

  /** The marks with which every one of the texts is a number. */
  public static List<DecimalSeparator> fitting(Collection<String> texts) {
    return Stream.of(values())
        .filter(mark -> texts.stream().allMatch(text -> mark.match(text).isPresent()))
        .toList();
  }

  static boolean isNumber(String text) {
    return !fitting(List.of(text)).isEmpty();
  }

  /** Whether the text is one number with a point and another with a comma, as 1,234 is. */
  static boolean isAmbiguous(String text) {
    return (text.contains(".") || text.contains(",")) && fitting(List.of(text)).size() > 1;
  }

  public Optional<BigDecimal> read(String text) {
    return match(text)
        .map(
            parts ->
                new BigDecimal(
                    (parts.group("minus") == null ? "" : "-")
                        + parts.group("whole").replaceAll("\\D", "")
                        + (parts.group("fraction") == null ? "" : "." + parts.group("fraction"))
                        + (parts.group("exponent") == null ? "" : parts.group("exponent"))));
  }

  boolean groupsThousands(String text) {
    return match(text)
        .filter(parts -> !parts.group("whole").chars().allMatch(Character::isDigit))
        .isPresent();
  }

  private Optional<Matcher> match(String text) {
    return Optional.of(form.matcher(text))
        .filter(parts -> text.length() <= MAX_LENGTH && parts.matches());
  }
}
