package dev.earshot.sim.check;

import dev.earshot.v1.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A second, naive implementation of topics, audiences and filters, against which the real one is
 * checked. It takes only valid input.
 */
public final class ReferenceMatcher {
  /** Java also counts the four separator controls as white space. */
  private static final String SPACE = "\\s\\x1c-\\x1f";

  private static final Pattern TOO_MANY_MARKS = Pattern.compile("[\\p{Mn}\\p{Mc}]{31}");

  private ReferenceMatcher() {}

  public static Predicate<Map<String, Value>> filter(String text) {
    ExpressionTokenizer tokens =
        new ExpressionTokenizer(text, "[()]|[!<>]?=|[<>]|[^" + SPACE + "()!<>=\"]+");
    return tokens.isEmpty() ? fields -> true : constraints(tokens);
  }

  /** The predicate takes what {@link #attributes} returns. */
  public static Predicate<Set<String>> audience(String text) {
    ExpressionTokenizer tokens =
        new ExpressionTokenizer(text, "&&?|\\|\\|?|[!()]|[^" + SPACE + "&|!(),\"]+");
    return tokens.isEmpty() ? attributes -> true : attributeTests(tokens);
  }

  public static Set<String> attributes(Collection<String> given) {
    return given.stream().map(ReferenceMatcher::normalize).collect(Collectors.toSet());
  }

  public static List<String> segments(String topic) {
    return Arrays.stream(topic.split("\\."))
        .filter(part -> !part.isEmpty())
        .map(ReferenceMatcher::normalize)
        .toList();
  }

  public static boolean covers(List<String> pattern, boolean exact, List<String> topic) {
    return (exact ? topic.size() == pattern.size() : topic.size() >= pattern.size())
        && IntStream.range(0, pattern.size())
            .allMatch(i -> pattern.get(i).equals("*") || pattern.get(i).equals(topic.get(i)));
  }

  private static Predicate<Set<String>> attributeTests(ExpressionTokenizer tokens) {
    return tokens.joined("&&?", "\\|\\|?", ReferenceMatcher::attributeTest);
  }

  private static Predicate<Set<String>> attributeTest(ExpressionTokenizer tokens) {
    if (tokens.take("!")) {
      return attributeTest(tokens).negate();
    }
    if (tokens.take("\\(")) {
      return attributeTests(tokens);
    }
    String attribute = normalize(ExpressionTokenizer.unquote(tokens.next()));
    return attributes -> attributes.contains(attribute);
  }

  private static Predicate<Map<String, Value>> constraints(ExpressionTokenizer tokens) {
    return tokens.joined("and", "or", ReferenceMatcher::constraint);
  }

  private static Predicate<Map<String, Value>> constraint(ExpressionTokenizer tokens) {
    if (tokens.take("\\(")) {
      return constraints(tokens);
    }
    String field = ExpressionTokenizer.unquote(tokens.next());
    String operator = tokens.next();
    if (operator.equals("exists")) {
      return fields -> fields.containsKey(field);
    }
    String literal = tokens.next();
    return fields -> {
      Value value = fields.get(field);
      return value != null && holds(value, operator, literal);
    };
  }

  private static boolean holds(Value value, String operator, String literal) {
    if (literal.startsWith("\"")) {
      return value.hasStringValue()
          && holds(
              normalize(value.getStringValue()),
              operator,
              normalize(ExpressionTokenizer.unquote(literal)));
    }
    if (literal.equals("true") || literal.equals("false")) {
      return value.hasBoolValue()
          && ordered(operator, Boolean.compare(value.getBoolValue(), literal.equals("true")));
    }
    BigDecimal bound =
        literal.matches("-?\\d+") && new BigInteger(literal).bitLength() < Long.SIZE
            ? new BigDecimal(literal)
            : new BigDecimal(Double.parseDouble(literal));
    return switch (value.getKindCase()) {
      case INT_VALUE -> ordered(operator, new BigDecimal(value.getIntValue()).compareTo(bound));
      case DOUBLE_VALUE ->
          ordered(operator, new BigDecimal(value.getDoubleValue()).compareTo(bound));
      default -> false;
    };
  }

  private static boolean holds(String value, String operator, String literal) {
    return switch (operator) {
      case "prefix" -> value.startsWith(literal);
      case "suffix" -> value.endsWith(literal);
      case "contains" -> value.contains(literal);
      default ->
          ordered(
              operator,
              Arrays.compare(value.codePoints().toArray(), literal.codePoints().toArray()));
    };
  }

  private static boolean ordered(String operator, int comparison) {
    return switch (operator) {
      case "=" -> comparison == 0;
      case "!=" -> comparison != 0;
      case "<" -> comparison < 0;
      case "<=" -> comparison <= 0;
      case ">" -> comparison > 0;
      case ">=" -> comparison >= 0;
      default -> false;
    };
  }

  private static String normalize(String text) {
    return TOO_MANY_MARKS.matcher(text).find()
        ? text
        : Normalizer.normalize(text, Normalizer.Form.NFC);
  }
}
