package dev.earshot.overlay.routing.steering;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Letters and declarations that cannot be done until this peer has its place. */
public final class DeferredWork {
  private final StructureContext context;
  private final List<Consumer<Runnable>> waiting = new ArrayList<>();

  public DeferredWork(StructureContext context) {
    this.context = context;
  }

  /** Keeps the work in hand from being done. */
  public void add() {
    waiting.add(context.defer());
  }

  /** Runs the step as the rest of each, in order. What it defers again waits for the next call. */
  public void resume(Runnable step) {
    List<Consumer<Runnable>> resumed = List.copyOf(waiting);
    waiting.clear();
    resumed.forEach(rest -> rest.accept(step));
  }
}
