package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.steering.StructureContext;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Runs a step that sends letters, one round at a time, for all who asked during the last. */
final class Rounds {
  private final StructureContext context;
  private final Runnable step;
  private final List<Consumer<Runnable>> waiting = new ArrayList<>();
  private boolean running;

  Rounds(StructureContext context, Runnable step) {
    this.context = context;
    this.step = step;
  }

  /** Keeps the work in hand open until a round that begins from now on is done. */
  void await() {
    waiting.add(context.defer());
    begin();
  }

  private void begin() {
    if (running || waiting.isEmpty()) {
      return;
    }
    running = true;
    Consumer<Runnable> sponsor = waiting.remove(0);
    List<Consumer<Runnable>> others = List.copyOf(waiting);
    waiting.clear();
    sponsor.accept(() -> context.sequence(step, () -> end(others)));
  }

  private void end(List<Consumer<Runnable>> served) {
    running = false;
    served.forEach(rest -> rest.accept(() -> {}));
    begin();
  }
}
