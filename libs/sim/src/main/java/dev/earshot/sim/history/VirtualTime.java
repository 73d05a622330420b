package dev.earshot.sim.history;

import com.google.protobuf.Duration;
import com.google.protobuf.Timestamp;
import java.util.Locale;

/** Virtual time. Every instant and length in the simulator is a {@code long} of nanoseconds. */
public final class VirtualTime {
  /** Later than any run ends, with room to add to it. */
  public static final long NEVER = Long.MAX_VALUE / 4;

  public static final long MILLISECOND = 1_000_000;
  public static final long SECOND = 1_000 * MILLISECOND;

  /** What the services' wall clock shows when a run starts. */
  private static final long WALL_ORIGIN_SECONDS = 1_800_000_000;

  private VirtualTime() {}

  public static long millis(long count) {
    return count * MILLISECOND;
  }

  public static long seconds(long count) {
    return count * SECOND;
  }

  public static long of(Duration length) {
    return seconds(length.getSeconds()) + length.getNanos();
  }

  public static long of(Timestamp wall) {
    return seconds(wall.getSeconds() - WALL_ORIGIN_SECONDS) + wall.getNanos();
  }

  public static Duration toDuration(long length) {
    return Duration.newBuilder()
        .setSeconds(length / SECOND)
        .setNanos((int) (length % SECOND))
        .build();
  }

  public static long toWallMillis(long instant) {
    return WALL_ORIGIN_SECONDS * 1_000 + instant / MILLISECOND;
  }

  public static Timestamp toTimestamp(long instant) {
    long wallMillis = toWallMillis(instant);
    return Timestamp.newBuilder()
        .setSeconds(wallMillis / 1_000)
        .setNanos((int) millis(wallMillis % 1_000))
        .build();
  }

  public static String format(long time) {
    return String.format(Locale.ROOT, "%.4f s", (double) time / SECOND);
  }
}
