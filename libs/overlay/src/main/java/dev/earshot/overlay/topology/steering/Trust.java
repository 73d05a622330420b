package dev.earshot.overlay.topology.steering;

import static dev.earshot.wire.steering.Stage.STAGE_FLOODING;
import static dev.earshot.wire.steering.Stage.STAGE_SEALED;
import static dev.earshot.wire.steering.Stage.STAGE_TRUSTED;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Generation;
import dev.earshot.wire.steering.Stage;
import dev.earshot.wire.steering.Term;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * This peer's term. Every frame carries its sender's, so whatever a repair has touched is no longer
 * trusted, and a wave that met only trusted peers has seen nothing of the repair.
 */
final class Trust {
  private static final Comparator<Generation> AGE =
      Comparator.comparingLong(Generation::getFounded).thenComparingLong(Generation::getFounder);

  /** Hears of each change, once it is made. */
  interface Listener {
    /** The peer that brought the change is null if it began here. */
    void changed(Term before, @Nullable Peer from);
  }

  private final Listener listener;
  private Term term = Term.getDefaultInstance();

  /** Until it has a part in the structure, a peer can take any term at its neighbour's word. */
  private boolean involved;

  /** The auditor whose poll last counted this peer, sealed as it is now. */
  private @Nullable Long countedBy;

  Trust(Listener listener) {
    this.listener = listener;
  }

  Term term() {
    return term;
  }

  boolean is(Stage stage) {
    return term.getStage() == stage;
  }

  boolean isUnsealed() {
    return isUnsealed(term);
  }

  void involve() {
    involved = true;
  }

  void countFor(long auditor) {
    countedBy = auditor;
  }

  void disturb() {
    if (!isUnsealed()) {
      reopen();
    }
  }

  void reopen() {
    move(opened(term.getNumber() + 1, term.getGeneration()), null);
  }

  void found(long founder) {
    long number = term.getNumber() + 1;
    move(
        opened(number, Generation.newBuilder().setFounded(number).setFounder(founder).build()),
        null);
  }

  /** An auditor's own step. */
  void advance(Stage stage, long auditor) {
    move(term.toBuilder().setStage(stage).setAuditor(auditor).build(), null);
  }

  /** A letter has come that was sent in this term, and may undo what an audit found. */
  void onLetter(Term sent) {
    involved = true;
    if (sent.getNumber() < term.getNumber() || (isUnsealed(sent) && is(STAGE_TRUSTED))) {
      disturb();
    } else if (isUnsealed(sent)) {
      countedBy = null;
    }
  }

  void meet(Term other, Peer from) {
    int age = AGE.compare(other.getGeneration(), term.getGeneration());
    int order = Long.compare(other.getNumber(), term.getNumber());
    if (order == 0 && age == 0) {
      meetWithinTerm(other, from);
    } else if (order > 0 && age >= 0 && (!involved || isUnsealed(other))) {
      move(other, from);
    } else if (order >= 0 || age > 0) {
      // The parts of a split space have met, or an audit has passed this peer by.
      Generation later = age > 0 ? other.getGeneration() : term.getGeneration();
      move(opened(Math.max(term.getNumber(), other.getNumber()) + 1, later), from);
    }
  }

  private void meetWithinTerm(Term other, Peer from) {
    boolean ahead = other.getStageValue() > term.getStageValue();
    boolean sound =
        is(STAGE_TRUSTED)
            ? other.getAuditor() == term.getAuditor()
            : !involved || (countedBy != null && countedBy == other.getAuditor());
    if (other.getStage() == STAGE_TRUSTED && !sound) {
      reopen();
    } else if (ahead) {
      move(other, from);
    }
  }

  private void move(Term next, @Nullable Peer from) {
    Term before = term;
    term = next;
    countedBy = next.getStage() == STAGE_SEALED ? countedBy : null;
    listener.changed(before, from);
  }

  private static boolean isUnsealed(Term term) {
    return term.getStageValue() <= STAGE_FLOODING.getNumber();
  }

  private static Term opened(long number, Generation generation) {
    return Term.newBuilder().setNumber(number).setGeneration(generation).build();
  }
}
