package dev.earshot.peer.access;

import dev.earshot.overlay.input.Refusal;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The streams that must end with their caller's credential or grant. */
final class OpenStreams {
  private record Stream(Supplier<@Nullable Refusal> denial, Consumer<Refusal> end) {}

  /** By caller, so that looking for lapsed credentials costs nothing for each stream. */
  private final Map<Caller, Set<Stream>> byCaller = new HashMap<>();

  /** Returns what takes the stream off the list, which its end must do. */
  Runnable add(Caller caller, Supplier<@Nullable Refusal> denial, Consumer<Refusal> end) {
    var stream = new Stream(denial, end);
    Set<Stream> streams = byCaller.computeIfAbsent(caller, first -> new HashSet<>());
    streams.add(stream);
    return () -> {
      if (streams.remove(stream) && streams.isEmpty()) {
        byCaller.remove(caller);
      }
    };
  }

  void endLapsed() {
    Map.copyOf(byCaller)
        .forEach(
            (caller, streams) -> {
              Refusal lapse = caller.credential().lapse();
              if (lapse != null) {
                List.copyOf(streams).forEach(stream -> stream.end().accept(lapse));
              }
            });
  }

  void endDenied() {
    for (Stream stream : byCaller.values().stream().flatMap(Set::stream).toList()) {
      Refusal denial = stream.denial().get();
      if (denial != null) {
        stream.end().accept(denial);
      }
    }
  }
}
