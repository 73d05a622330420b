package dev.earshot.overlay.routing;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Topic;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/** Reads a topology's settings. Each method throws a {@link Refusal} that names a bad one. */
public final class SettingsReader {
  private static final int MAX_SETTINGS = 256;
  private static final int MAX_DIGITS = 32;

  private final String topology;
  private final SortedMap<String, String> unread;
  private final SortedMap<String, String> inForce = new TreeMap<>();
  private final Set<String> known = new TreeSet<>();

  public SettingsReader(TopologySpec spec) {
    this.topology = spec.name();
    this.unread = new TreeMap<>(spec.settings());
    if (unread.size() > MAX_SETTINGS) {
      throw Refusal.invalid(
          "there are " + unread.size() + " topology settings, past the limit of " + MAX_SETTINGS);
    }
  }

  public int integer(String key, int defaultValue, int min, int max) {
    return (int) number(key, defaultValue, min, max, true);
  }

  public double decimal(String key, double defaultValue, double min, double max) {
    return number(key, defaultValue, min, max, false);
  }

  public boolean flag(String key, boolean defaultValue) {
    String text = take(key, String.valueOf(defaultValue));
    if (!text.equals("true") && !text.equals("false")) {
      throw bad(key, "true or false", text);
    }
    return text.equals("true");
  }

  /** The first of the choices is the default. */
  public String choice(String key, List<String> choices) {
    String text = take(key, choices.get(0));
    if (!choices.contains(text)) {
      throw bad(key, String.join(" or ", choices), text);
    }
    return text;
  }

  /**
   * The topics that have settings of their own, each with the suffix of its keys. The key {@code
   * c@orders.eu} sets {@code c} for that topic, and its suffix is {@code @orders.eu}. All keys must
   * spell a topic the same way.
   */
  public Map<Topic, String> topicSuffixes() {
    Map<Topic, String> suffixes = new LinkedHashMap<>();
    for (String key : unread.keySet()) {
      int at = key.indexOf('@');
      if (at >= 0) {
        String suffix = key.substring(at);
        String earlier = suffixes.putIfAbsent(topicOf(key, at), suffix);
        if (earlier != null && !earlier.equals(suffix)) {
          throw Refusal.invalid(
              "topology settings spell one topic as \"%s\" and as \"%s\"; use one spelling in all"
                  .formatted(earlier.substring(1), suffix.substring(1)));
        }
      }
    }
    return suffixes;
  }

  /** The settings that have been read, defaults included. */
  public SortedMap<String, String> inForce() {
    return inForce;
  }

  /** Refuses a setting that nothing has read. */
  public void checkAllRead() {
    if (!unread.isEmpty()) {
      throw Refusal.invalid(
          "the topology \"%s\" has no setting \"%s\"; %s"
              .formatted(
                  topology,
                  unread.firstKey(),
                  known.isEmpty() ? "it takes none" : "choose from " + String.join(", ", known)));
    }
  }

  private double number(String key, double defaultValue, double min, double max, boolean whole) {
    String text = take(key, plain(defaultValue));
    if (text.length() <= MAX_DIGITS && text.matches(whole ? "-?\\d+" : "-?\\d+(\\.\\d+)?")) {
      double value = Double.parseDouble(text);
      if (min <= value && value <= max) {
        return value;
      }
    }
    String kind = whole ? "a whole number" : "a number";
    throw bad(key, kind + " from " + plain(min) + " to " + plain(max), text);
  }

  private String take(String key, String defaultValue) {
    known.add(key.replaceFirst("@.*", "@TOPIC"));
    String text = unread.remove(key);
    inForce.put(key, text == null ? defaultValue : text);
    return text == null ? defaultValue : text;
  }

  private static Topic topicOf(String key, int at) {
    try {
      return Topic.parse(key.substring(at + 1));
    } catch (Refusal refusal) {
      throw new Refusal(refusal.kind(), "topology setting \"" + key + "\": " + refusal.reason());
    }
  }

  private static String plain(double number) {
    return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
  }

  private static Refusal bad(String key, String wanted, String text) {
    return Refusal.invalid(
        "topology setting \"" + key + "\" must be " + wanted + ", not \"" + text + "\"");
  }
}
