package dev.earshot.sim.cluster;

import dev.earshot.sim.history.History;
import dev.earshot.sim.history.HistoryEvent;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * What all parts of a simulated cluster share: virtual time, the history, and the active faults.
 */
final class SimContext {
  final VirtualTimeScheduler scheduler = new VirtualTimeScheduler();
  final History history = new History();
  private final Set<InjectedFault> faults = new LinkedHashSet<>();
  private int numbered;

  /** A new number for a message, query, session or fault in the history. */
  int nextNumber() {
    return ++numbered;
  }

  void record(HistoryEvent event) {
    history.add(scheduler.now(), event);
  }

  InjectedFault begin(HistoryEvent.FaultKind kind, String subject, Runnable undo) {
    int number = nextNumber();
    record(new HistoryEvent.Began(number, kind, subject));
    InjectedFault fault =
        new InjectedFault(
            number,
            scheduler,
            self -> {
              if (faults.remove(self)) {
                record(new HistoryEvent.Healed(number, kind, subject));
                undo.run();
              }
            });
    faults.add(fault);
    return fault;
  }

  void healAll() {
    List.copyOf(faults).forEach(InjectedFault::heal);
  }
}
