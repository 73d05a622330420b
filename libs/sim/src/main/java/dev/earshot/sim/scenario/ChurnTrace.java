package dev.earshot.sim.scenario;

import dev.earshot.overlay.input.Refusal;
import dev.earshot.sim.history.Time;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Peers that come and go, from rows of {@code time,event,peer}. */
public record ChurnTrace(List<Step> steps) {
  public static final ChurnTrace NONE = new ChurnTrace(List.of());

  private static final long LONGEST_PAUSE_MILLIS = 200;
  private static final Pattern TIME = Pattern.compile("(\\d{1,15}(?:[.,]\\d+)?) *(ms|s|m|h|d|)");

  /** What a peer does. */
  public enum Event {
    JOIN,
    LEAVE,
    CRASH
  }

  /** One row. */
  public record Step(long millis, Event event, String peer) {
    /** Throws a {@link Refusal} that names the cause. */
    public static Step parse(List<String> cells) {
      if (cells.size() != 3 || cells.get(2).isBlank()) {
        throw Refusal.invalid("expected time, event and peer, and found " + cells);
      }
      return new Step(parseTime(cells.get(0)), parseEvent(cells.get(1)), cells.get(2).strip());
    }
  }

  /** Rows with one time keep their order, which is how an outage can have no length. */
  public ChurnTrace {
    steps = steps.stream().sorted(Comparator.comparingLong(Step::millis)).toList();
  }

  public static boolean isHeader(List<String> cells) {
    return cells.stream().map(ChurnTrace::word).toList().equals(List.of("time", "event", "peer"));
  }

  /** The virtual time to pass before each step, with idle stretches shortened. */
  List<Long> pauses() {
    List<Long> pauses = new ArrayList<>();
    for (int i = 0; i < steps.size(); i++) {
      long idle = i == 0 ? 0 : steps.get(i).millis() - steps.get(i - 1).millis();
      pauses.add(Time.millis(Math.min(idle, LONGEST_PAUSE_MILLIS)));
    }
    return pauses;
  }

  private static long parseTime(String text) {
    Matcher time = TIME.matcher(word(text));
    // Without a unit, a mark is more likely to group thousands than to split a millisecond.
    if (!time.matches() || time.group().matches("\\d{1,3}[.,]\\d{3}")) {
      throw Refusal.invalid(
          "the time \"" + text + "\" is neither milliseconds nor a number with ms, s, m, h or d");
    }
    long unit =
        switch (time.group(2)) {
          case "s" -> 1_000;
          case "m" -> 60_000;
          case "h" -> 3_600_000;
          case "d" -> 86_400_000;
          default -> 1;
        };
    return new BigDecimal(time.group(1).replace(',', '.'))
        .multiply(BigDecimal.valueOf(unit))
        .min(BigDecimal.valueOf(Long.MAX_VALUE))
        .longValue();
  }

  private static Event parseEvent(String text) {
    return switch (word(text)) {
      case "join", "add" -> Event.JOIN;
      case "leave" -> Event.LEAVE;
      case "crash", "remove" -> Event.CRASH;
      default ->
          throw Refusal.invalid(
              "the event \"" + text + "\" is none of join, add, leave, crash and remove");
    };
  }

  private static String word(String cell) {
    return cell.strip().toLowerCase(Locale.ROOT);
  }
}
