package dev.earshot.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.management.ThreadMXBean;
import dev.earshot.model.Refusal;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What the fuzz targets share: turning an input into text, and the checks that hold for every
 * parser.
 */
final class FuzzAssertions {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private static final long FIXED_ALLOWANCE_BYTES = 1 << 20;
  private static final long ALLOWANCE_PER_INPUT_BYTE = 4 << 10;
  private static final Pattern COLUMN = Pattern.compile("syntax error in \\w+ at column (\\d+): ");

  private FuzzAssertions() {}

  /**
   * Splits the input into at least so many lines. A carriage return becomes a line feed within one.
   */
  static List<String> lines(byte[] input, int least) {
    String text = new String(input, UTF_8);
    long missing = Math.max(0, least - 1 - text.chars().filter(c -> c == '\n').count());
    return List.of((text + "\n".repeat((int) missing)).split("\n", -1)).stream()
        .map(line -> line.replace('\r', '\n'))
        .toList();
  }

  /** Empty if the text is refused. The refusal must name a limit, or a column inside the text. */
  static <T> Optional<T> parsed(String text, Function<String, T> parser) {
    return linear(
        text.length(),
        () -> {
          try {
            return Optional.of(parser.apply(text));
          } catch (Refusal refusal) {
            checkReason(refusal, text);
            return Optional.empty();
          }
        });
  }

  private static void checkReason(Refusal refusal, String text) {
    if (refusal.kind() == Refusal.Kind.TOO_LARGE) {
      check(refusal.reason().contains("past the limit of"), "a refusal names its limit");
      return;
    }
    Matcher column = COLUMN.matcher(refusal.reason());
    check(
        column.lookingAt()
            && Integer.parseInt(column.group(1)) <= text.codePointCount(0, text.length()) + 1,
        "a syntax error names a column of the text");
    check(UTF_8.newEncoder().canEncode(refusal.reason()), "a refusal is Unicode text");
  }

  /** Runs repeatable work, and fails if it allocates more than in proportion to its input. */
  static <T> T linear(int inputBytes, Supplier<T> work) {
    long allowance = FIXED_ALLOWANCE_BYTES + ALLOWANCE_PER_INPUT_BYTE * inputBytes;
    long before = allocatedBytes();
    T result = work.get();
    if (allocatedBytes() - before > allowance) {
      // The first time may have loaded classes.
      before = allocatedBytes();
      result = work.get();
      long spent = allocatedBytes() - before;
      check(spent <= allowance, "memory is linear, but " + inputBytes + " bytes took " + spent);
    }
    return result;
  }

  static long allocatedBytes() {
    return THREADS.getCurrentThreadAllocatedBytes();
  }

  /** Lighter than AssertJ, whose own branches would slow the fuzzer. */
  static void check(boolean holds, String property) {
    if (!holds) {
      throw new AssertionError(property);
    }
  }

  static void checkEqual(Object actual, Object expected, String property) {
    if (!Objects.equals(actual, expected)) {
      throw new AssertionError(property + ": expected " + expected + ", found " + actual);
    }
  }
}
