package dev.earshot.overlay.routing.steering;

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
final class TermState {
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

  /** Whether there is a structure to audit. Without one, a term ends with flooding. */
  private boolean steers = true;

  TermState(Listener listener) {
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

  boolean steers() {
    return steers;
  }

  boolean isAtRest() {
    return is(STAGE_TRUSTED) || (!steers && is(STAGE_FLOODING));
  }

  boolean isInvolved() {
    return involved;
  }

  void involve() {
    involved = true;
  }

  /** Before a space's first topology there was none, so no origin can be steering. */
  void neverSteer(boolean first) {
    steers = false;
    if (first) {
      term = term.toBuilder().setStage(STAGE_FLOODING).build();
    }
  }

  void inherit(boolean standby) {
    involved = true;
    term = term.toBuilder().setStandby(standby && steers).build();
  }

  void endStandby() {
    if (term.getStandby()) {
      move(opened(term.getNumber() + 1, term.getGeneration(), false), null);
    }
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
    move(opened(term.getNumber() + 1, term.getGeneration(), term.getStandby()), null);
  }

  void found(long founder) {
    long number = term.getNumber() + 1;
    Generation generation = Generation.newBuilder().setFounded(number).setFounder(founder).build();
    move(opened(number, generation, term.getStandby()), null);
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
    int service = Boolean.compare(!other.getStandby(), !term.getStandby());
    if (order == 0 && age == 0 && service == 0) {
      meetWithinTerm(other, from);
    } else if (order > 0 && age >= 0 && service >= 0 && mayEnter(other)) {
      move(other, from);
    } else if (order >= 0 || age > 0 || service > 0) {
      // The parts of a split space have met, an audit has passed this peer by, or a standby is
      // over.
      Generation later = age > 0 ? other.getGeneration() : term.getGeneration();
      long number = Math.max(term.getNumber(), other.getNumber()) + 1;
      move(opened(number, later, term.getStandby() && other.getStandby()), from);
    }
    if (!steers) {
      // The others have a structure that this peer's release lacks, and would steer past it.
      disturb();
    }
  }

  /** An heir whose first term is past its opening was not polled, so it may have been steering. */
  private boolean mayEnter(Term later) {
    return !involved || (term.getNumber() == 0 ? later.getStageValue() == 0 : isUnsealed(later));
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

  private static Term opened(long number, Generation generation, boolean standby) {
    return Term.newBuilder()
        .setNumber(number)
        .setGeneration(generation)
        .setStandby(standby)
        .build();
  }
}
