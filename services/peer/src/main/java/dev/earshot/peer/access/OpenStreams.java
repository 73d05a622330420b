package dev.earshot.peer.access;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.earshot.overlay.input.Refusal;
import java.util.List;
import java.util.function.Consumer;

/** The streams that must end with their caller's credential. */
final class OpenStreams {

  /** By caller, so that looking for lapsed credentials costs nothing for each stream. */
  private final SetMultimap<Caller, Consumer<Refusal>> byCaller = HashMultimap.create();

  /** Returns what takes the stream off the list, which its end must do. */
  Runnable add(Caller caller, Consumer<Refusal> end) {
    // An object of its own, even if two streams share what ends them.
    Consumer<Refusal> stream = end::accept;
    byCaller.put(caller, stream);
    return () -> byCaller.remove(caller, stream);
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
