package dev.earshot.overlay.routing.steering;

import com.google.protobuf.ByteString;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Done;
import dev.earshot.wire.steering.Letter;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Carries a structure's letters, and tells when a piece of work is done with all that it set off.
 * Nothing is sent twice: a letter that may be lost is a fault, like a peer that is.
 */
final class TerminationDetector {
  private static final int TIMEOUT_TICKS = 5;

  /** A letter overtakes another when a link takes a detour or ends one, and not by long. */
  private static final int EARLY_TICKS = 1;

  private static final int MAX_EARLY = 1_024;

  /** Hears of letters that came to nothing. */
  interface Listener {
    void lost(String peerId);

    /** Work was deferred for too long, or a letter's predecessor never came. */
    void stalled();
  }

  /** The handling of a letter or a declaration. */
  private static final class Work {
    final Runnable whenDone;
    int open = 1;

    Work(Runnable whenDone) {
      this.whenDone = whenDone;
    }
  }

  /** Something that a piece of work waits for: a letter to a peer, or else a deferred step. */
  private record Wait(@Nullable Work work, @Nullable String peerId, long since) {}

  private record Heard(long number, long at) {}

  private record LetterId(String peerId, long number) {}

  private record Early(Letter letter, long since) {}

  private final SteeringFrameSender post;
  private final Listener listener;
  private final Map<Long, Wait> waits = new LinkedHashMap<>();
  private final Map<String, Long> lastOpenTo = new HashMap<>();
  private final Map<String, Heard> lastFrom = new HashMap<>();
  private final Map<LetterId, Early> byPredecessor = new HashMap<>();
  private @Nullable Work current;
  private long lastNumber;
  private long ticks;
  private long changes;

  TerminationDetector(SteeringFrameSender post, Listener listener) {
    this.post = post;
    this.listener = listener;
  }

  boolean isBusy() {
    return !waits.isEmpty();
  }

  long changes() {
    return changes;
  }

  void run(Runnable step, Runnable whenDone) {
    changes++;
    finish(new Work(whenDone), step);
  }

  void send(Peer to, ByteString body) {
    long number = await(to.getId());
    Long follows = lastOpenTo.put(to.getId(), number);
    Letter.Builder letter =
        Letter.newBuilder().setNumber(number).setFollows(follows == null ? 0 : follows);
    post.send(to, SteeringFrame.newBuilder().setLetter(letter.setBody(body)));
  }

  Consumer<Runnable> defer() {
    long number = await(null);
    return step -> {
      changes++;
      Wait wait = waits.remove(number);
      finish(wait == null ? null : wait.work(), step);
    };
  }

  void onLetter(Peer from, Letter letter, Consumer<ByteString> handler) {
    Heard last = lastFrom.get(from.getId());
    if (letter.getFollows() != 0 && (last == null || last.number() != letter.getFollows())) {
      if (byPredecessor.size() < MAX_EARLY) {
        byPredecessor.put(
            new LetterId(from.getId(), letter.getFollows()), new Early(letter, ticks));
      } else {
        listener.stalled();
      }
      return;
    }
    Early next = new Early(letter, ticks);
    while (next != null) {
      handle(from, next.letter(), handler);
      next = byPredecessor.remove(new LetterId(from.getId(), next.letter().getNumber()));
    }
  }

  private void handle(Peer from, Letter letter, Consumer<ByteString> handler) {
    lastFrom.put(from.getId(), new Heard(letter.getNumber(), ticks));
    Done done = Done.newBuilder().setNumber(letter.getNumber()).build();
    run(
        () -> handler.accept(letter.getBody()),
        () -> post.send(from, SteeringFrame.newBuilder().setDone(done)));
  }

  void onDone(Peer from, Done done) {
    Wait wait = waits.remove(done.getNumber());
    if (wait != null) {
      lastOpenTo.remove(from.getId(), done.getNumber());
      finish(wait.work(), () -> {});
    }
  }

  boolean awaits(String peerId) {
    return waits.values().stream().anyMatch(wait -> peerId.equals(wait.peerId()));
  }

  /**
   * Stops waiting for a peer. The term must be disturbed first: the work then counts as done, and
   * whoever waited for it hears of the new term in the same frame.
   */
  void giveUpOn(String peerId) {
    lastOpenTo.remove(peerId);
    for (Map.Entry<Long, Wait> entry : new ArrayList<>(waits.entrySet())) {
      if (peerId.equals(entry.getValue().peerId())) {
        abandon(entry.getKey());
      }
    }
  }

  void tick() {
    ticks++;
    lastFrom.values().removeIf(heard -> ticks - heard.at() > 2 * TIMEOUT_TICKS);
    if (byPredecessor.values().removeIf(early -> ticks - early.since() > EARLY_TICKS)) {
      listener.stalled();
    }
    Set<String> overdue = new LinkedHashSet<>();
    for (Map.Entry<Long, Wait> entry : new ArrayList<>(waits.entrySet())) {
      Wait wait = entry.getValue();
      if (ticks - wait.since() <= TIMEOUT_TICKS) {
        break;
      }
      if (wait.peerId() == null) {
        listener.stalled();
        abandon(entry.getKey());
      } else {
        overdue.add(wait.peerId());
      }
    }
    overdue.forEach(listener::lost);
  }

  /** Forgets the letters of a structure that has been replaced. */
  void clear() {
    waits.clear();
    lastOpenTo.clear();
    lastFrom.clear();
    byPredecessor.clear();
  }

  private void abandon(long number) {
    Wait wait = waits.remove(number);
    if (wait != null) {
      finish(wait.work(), () -> {});
    }
  }

  private long await(@Nullable String peerId) {
    changes++;
    if (current != null) {
      current.open++;
    }
    waits.put(++lastNumber, new Wait(current, peerId, ticks));
    return lastNumber;
  }

  /** Runs one of the steps that the work is waiting for. */
  private void finish(@Nullable Work work, Runnable step) {
    Work outer = current;
    current = work;
    try {
      step.run();
    } finally {
      current = outer;
    }
    if (work != null && --work.open == 0) {
      work.whenDone.run();
    }
  }
}
