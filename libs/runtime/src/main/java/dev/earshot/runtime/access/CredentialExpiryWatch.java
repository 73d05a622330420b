package dev.earshot.runtime.access;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.earshot.model.Refusal;
import java.util.List;
import java.util.function.Consumer;

/** Ends the open streams of callers whose credential has expired or been revoked. */
final class CredentialExpiryWatch {

  /**
   * Grouped by caller, so that a sweep checks each credential once, however many streams it has.
   */
  private final SetMultimap<Caller, Consumer<Refusal>> byCaller = HashMultimap.create();

  /**
   * Returns an action that removes the stream, which {@code end} must run. Each stream needs its
   * own {@code end} object.
   */
  Runnable add(Caller caller, Consumer<Refusal> end) {
    byCaller.put(caller, end);
    return () -> byCaller.remove(caller, end);
  }

  void endExpired() {
    for (Caller caller : List.copyOf(byCaller.keySet())) {
      Refusal whyInvalid = caller.credential().whyInvalid();
      if (whyInvalid != null) {
        List.copyOf(byCaller.get(caller)).forEach(end -> end.accept(whyInvalid));
      }
    }
  }
}
