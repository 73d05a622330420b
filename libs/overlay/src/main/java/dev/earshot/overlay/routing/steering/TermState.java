package dev.earshot.overlay.routing.steering;

import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.FLOODING;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.OPEN;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.SEALED;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.TRUSTED;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Generation;
import dev.earshot.wire.steering.Term;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * This peer's term, which says whether the structure can be trusted, and the rules that change it.
 *
 * <p>Terms are numbered as in Raft, and any fault opens the next. Every frame carries its sender's
 * term. So a peer that a repair has touched is in a newer term, and a wave that met only peers of
 * one trusted term has seen nothing of any repair.
 */
final class TermState {
  /** No space gets this far. If numbers wrapped round, peers would correct each other forever. */
  private static final long LAST_TERM = 1L << 62;

  private static final Comparator<Generation> GENERATION_ORDER =
      Comparator.comparingLong(Generation::getFounded).thenComparingLong(Generation::getFounder);

  /** Hears of each change of the term, once it is made. */
  interface Listener {
    /** {@code from} is the peer whose frame caused the change, or null if it began here. */
    void changed(Term before, @Nullable Peer from);
  }

  /** How much it matters if an audit misses this peer. It only ever grows. */
  private enum Involvement {
    /** The peer holds nothing of the structure, so it can adopt any term from a neighbour. */
    NONE,

    /** It has received control messages, so it holds state that an audit must count. */
    HOLDS_STATE,

    /** Its members may be ready, so no audit may pass until the structure knows of them. */
    SERVES_MEMBERS
  }

  private final ConvergenceAuditStage lastStage;
  private final Listener listener;
  private Term term;
  private Involvement involvement = Involvement.NONE;

  /** The auditor whose poll counted this peer's sealed state. Null if that may have changed. */
  private @Nullable Long countedBy;

  private TermState(
      ConvergenceAuditStage firstStage, ConvergenceAuditStage lastStage, Listener listener) {
    this.term = Term.newBuilder().setStage(firstStage.wire()).build();
    this.lastStage = lastStage;
    this.listener = listener;
  }

  static TermState withStructure(Listener listener) {
    return new TermState(OPEN, TRUSTED, listener);
  }

  /**
   * For a revision with nothing to audit, whose terms end at {@link
   * ConvergenceAuditStage#FLOODING}. A space's first revision starts there, since no origin can be
   * steering by an earlier one.
   */
  static TermState withoutStructure(boolean firstRevision, Listener listener) {
    return new TermState(firstRevision ? FLOODING : OPEN, FLOODING, listener);
  }

  static boolean isValid(Term term) {
    return 0 <= term.getNumber() && term.getNumber() <= LAST_TERM;
  }

  Term current() {
    return term;
  }

  long number() {
    return term.getNumber();
  }

  ConvergenceAuditStage stage() {
    return ConvergenceAuditStage.of(term);
  }

  boolean hasStructure() {
    return lastStage == TRUSTED;
  }

  boolean isAtLastStage() {
    return stage() == lastStage || stage() == TRUSTED;
  }

  /** Whether origins may still be steering by the previous revision of the topology. */
  boolean isStandby() {
    return term.getStandby();
  }

  /** Whether every origin is known either to flood or to steer by this very term. */
  boolean isAgreed() {
    return !isStandby() && (stage() == FLOODING || stage() == TRUSTED);
  }

  boolean isInvolved() {
    return involvement != Involvement.NONE;
  }

  boolean servesMembers() {
    return involvement == Involvement.SERVES_MEMBERS;
  }

  void beginServingMembers() {
    involvement = Involvement.SERVES_MEMBERS;
  }

  /** Marks the first term of a new revision. Without a structure there is nothing to wait for. */
  void beginStandby() {
    term = term.toBuilder().setStandby(hasStructure()).build();
  }

  /** Opens a term, so that members are ready only once a poll has told every origin. */
  void endStandby() {
    if (isStandby()) {
      enter(opened(number() + 1, term.getGeneration(), /* standby= */ false), null);
    }
  }

  /** Makes waves flood until the next audit. An unsealed term has that audit still ahead. */
  void suspendSteering() {
    if (!stage().isUnsealed()) {
      openNextTerm();
    }
  }

  void openNextTerm() {
    enter(opened(number() + 1, term.getGeneration(), isStandby()), null);
  }

  /** Opens a term in which every peer builds the structure again from nothing. */
  void openNextGeneration(long founder) {
    long number = number() + 1;
    Generation generation = Generation.newBuilder().setFounded(number).setFounder(founder).build();
    enter(opened(number, generation, isStandby()), null);
  }

  /** Moves the term on, at the auditor. Other peers learn the stage from its next poll. */
  void advance(ConvergenceAuditStage stage, long auditor) {
    enter(term.toBuilder().setStage(stage.wire()).setAuditor(auditor).build(), null);
  }

  /**
   * Takes part in a poll, if it asks about the term and the stage that this peer is in.
   *
   * @return false if it does not, which makes the poll worthless
   */
  boolean joinPoll(Term polled) {
    if (polled.getNumber() != number() || polled.getStage() != term.getStage()) {
      return false;
    }
    if (stage() == SEALED) {
      if (polled.getAuditor() != term.getAuditor()) {
        return false;
      }
      countedBy = polled.getAuditor();
    }
    return true;
  }

  /**
   * Notes a control message that was sent in the given term. One that was sent before the term was
   * sealed may change the structure after an audit has counted this peer, so that count is void.
   */
  void onControlMessage(Term sent) {
    if (involvement == Involvement.NONE) {
      involvement = Involvement.HOLDS_STATE;
    }
    boolean sentUnsealed = ConvergenceAuditStage.of(sent).isUnsealed();
    if (sent.getNumber() < number() || (sentUnsealed && stage() == TRUSTED)) {
      suspendSteering();
    } else if (sentUnsealed) {
      countedBy = null;
    }
  }

  /** Takes in the term that another peer's frame carries. */
  void merge(Term other, Peer from) {
    // Each is positive if the other peer is ahead in that respect.
    int byNumber = Long.compare(other.getNumber(), number());
    int byGeneration = GENERATION_ORDER.compare(other.getGeneration(), term.getGeneration());
    int byStandby = Boolean.compare(!other.getStandby(), !isStandby());
    if (byNumber == 0 && byGeneration == 0 && byStandby == 0) {
      mergeStage(other, from);
    } else if (byNumber > 0 && byGeneration >= 0 && byStandby >= 0 && mayAdopt(other)) {
      enter(other, from);
    } else if (byNumber >= 0 || byGeneration > 0 || byStandby > 0) {
      // Neither term will do for both peers: the parts of a split space have met, an audit has
      // missed this peer, or only one has ended the standby. Open a term that is later than both.
      Generation later = byGeneration > 0 ? other.getGeneration() : term.getGeneration();
      long number = Math.max(number(), other.getNumber()) + 1;
      enter(opened(number, later, isStandby() && other.getStandby()), from);
    }
    if (!hasStructure()) {
      // If the term is sealed or trusted, the others have a structure that this peer's release
      // lacks. They would steer past its members.
      suspendSteering();
    }
  }

  /**
   * Whether this peer can skip to a later term as it stands. If the peer is involved and that term
   * is sealed, its audit has missed this peer.
   *
   * <p>A peer that is involved in term 0 has only just changed revision. A term that is already
   * flooding has made members ready in the belief that no origin steers by the previous revision,
   * which this peer may have been doing until now. So it can adopt only an open term.
   */
  private boolean mayAdopt(Term later) {
    if (!isInvolved()) {
      return true;
    }
    return number() == 0
        ? later.getStage() == OPEN.wire()
        : ConvergenceAuditStage.of(later).isUnsealed();
  }

  /** Follows a peer of the same term to a later stage, but trusts no audit that missed this one. */
  private void mergeStage(Term other, Peer from) {
    if (ConvergenceAuditStage.of(other) == TRUSTED && !acceptsAuditBy(other.getAuditor())) {
      openNextTerm();
    } else if (other.getStageValue() > term.getStageValue()) {
      enter(other, from);
    }
  }

  private boolean acceptsAuditBy(long auditor) {
    if (stage() == TRUSTED) {
      return auditor == term.getAuditor();
    }
    return !isInvolved() || (countedBy != null && countedBy == auditor);
  }

  private void enter(Term next, @Nullable Peer from) {
    Term before = term;
    term = next;
    if (stage() != SEALED) {
      countedBy = null;
    }
    listener.changed(before, from);
  }

  private static Term opened(long number, Generation generation, boolean standby) {
    return Term.newBuilder()
        .setNumber(number)
        .setGeneration(generation)
        .setStandby(standby)
        .build();
  }
}
