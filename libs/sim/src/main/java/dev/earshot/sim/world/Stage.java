package dev.earshot.sim.world;

import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.History;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What every actor of a run shares: the time, the record, and the faults that have not healed. */
final class Stage {
  final Timeline timeline = new Timeline();
  final History history = new History();
  private final Set<Fault> faults = new LinkedHashSet<>();
  private int numbered;

  /** Names a message, query, session or fault in the history. */
  int nextNumber() {
    return ++numbered;
  }

  void record(Fact fact) {
    history.add(timeline.now(), fact);
  }

  Fault begin(Fact.Trouble trouble, String subject, Runnable undo) {
    int number = nextNumber();
    record(new Fact.Began(number, trouble, subject));
    Fault fault =
        new Fault(
            timeline,
            self -> {
              if (faults.remove(self)) {
                record(new Fact.Healed(number, trouble, subject));
                undo.run();
              }
            });
    faults.add(fault);
    return fault;
  }

  void healAll() {
    List.copyOf(faults).forEach(Fault::heal);
  }
}
