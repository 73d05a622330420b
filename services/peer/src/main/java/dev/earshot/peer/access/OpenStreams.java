package dev.earshot.peer.access;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.earshot.model.Refusal;
import java.util.List;
import java.util.function.Consumer;

/** The streams that must end with their caller's credential. */
final class OpenStreams {

  /** By caller, so that looking for lapsed credentials costs nothing for each stream. */
  private final SetMultimap<Caller, Consumer<Refusal>> byCaller = HashMultimap.create();

  /** Returns what takes the stream off the list, which its end must do. No two may share an end. */
  Runnable add(Caller caller, Consumer<Refusal> end) {
    byCaller.put(caller, end);
    return () -> byCaller.remove(caller, end);
  }

  void endLapsed() {
    for (Caller caller : List.copyOf(byCaller.keySet())) {
      Refusal lapse = caller.credential().lapse();
      if (lapse != null) {
        List.copyOf(byCaller.get(caller)).forEach(end -> end.accept(lapse));
      }
    }
  }
}
