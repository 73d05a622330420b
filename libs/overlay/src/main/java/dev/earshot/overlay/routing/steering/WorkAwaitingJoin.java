package dev.earshot.overlay.routing.steering;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Holds the work that a structure cannot finish until this peer has its place. */
public final class WorkAwaitingJoin {
  private final RoutingStructureContext context;
  private final List<Consumer<Runnable>> waiting = new ArrayList<>();

  public WorkAwaitingJoin(RoutingStructureContext context) {
    this.context = context;
  }

  /** Keeps the control message or declaration that is being handled from being done. */
  public void add() {
    waiting.add(context.defer());
  }

  /**
   * Runs the step once for each piece of work, in order, as the rest of that work. Work that the
   * step defers again waits for the next call.
   */
  public void resume(Runnable step) {
    List<Consumer<Runnable>> resumed = List.copyOf(waiting);
    waiting.clear();
    resumed.forEach(rest -> rest.accept(step));
  }
}
