package dev.earshot.sim.history;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;

/** The events of a run, in order. No two share an instant, so time alone says which came first. */
public final class History {
  /** An event and its instant. */
  public record Entry(long at, HistoryEvent event) {
    @Override
    public String toString() {
      return VirtualTime.format(at) + "  " + event.toString().replaceAll("\\s+", " ");
    }
  }

  private final List<Entry> entries = new ArrayList<>();
  private long last = -1;

  public void add(long now, HistoryEvent event) {
    last = Math.max(last + 1, now);
    entries.add(new Entry(last, event));
  }

  public List<Entry> entries() {
    return Collections.unmodifiableList(entries);
  }

  /** Equal for two runs only if the same things happened at the same instants. */
  public String digest() {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      entries.forEach(entry -> digest.update((entry.at() + " " + entry.event()).getBytes(UTF_8)));
      return HexFormat.of().formatHex(digest.digest());
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
