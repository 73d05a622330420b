package dev.earshot.overlay.routing.steering;

import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.SEALED;

import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.ControlMessage;
import dev.earshot.wire.steering.Report;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.List;

/**
 * Runs one generation of this peer's {@link RoutingStructure}: gives it declarations, control
 * messages and faults, and reports its state to audits. A rebuild replaces the runner with all that
 * it holds.
 */
final class RoutingStructureRunner {
  private enum State {
    /** The structure has not been asked to take its place, though it may get messages. */
    NEW,

    /** It has had its first batch of declarations, and is looking for its place. */
    JOINING,

    /** A batch is done, so waves can start here. */
    PLACED
  }

  private final RoutingStructure structure;
  private final DefaultRoutingStructureContext context;
  private final TerminationDetector work;
  private final TermState term;
  private final ReorderBuffer incoming;
  private State state = State.NEW;
  private int openBatches;

  RoutingStructureRunner(
      RoutingStructure structure,
      DefaultRoutingStructureContext context,
      TerminationDetector work,
      TermState term) {
    this.structure = structure;
    this.context = context;
    this.work = work;
    this.term = term;
    this.incoming = new ReorderBuffer(term::suspendSteering);
  }

  RoutingStructure structure() {
    return structure;
  }

  boolean isStarted() {
    return state != State.NEW;
  }

  boolean isPlaced() {
    return state == State.PLACED;
  }

  boolean hasOpenBatch() {
    return openBatches > 0;
  }

  /** Gives the structure a batch. {@code whenDone} runs once all its control messages are done. */
  void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed, Runnable whenDone) {
    if (state == State.NEW) {
      state = State.JOINING;
      term.beginServingMembers();
    }
    openBatches++;
    work.run(
        () -> structure.declare(added, removed),
        () -> {
          openBatches--;
          state = State.PLACED;
          whenDone.run();
        });
  }

  /** Takes a control message, an acknowledgement or a hint. */
  void receive(Peer from, SteeringFrame frame) {
    if (!frame.getTerm().getGeneration().equals(term.current().getGeneration())) {
      // It was meant for a structure that has been rebuilt since.
      return;
    }
    if (frame.hasControl()) {
      term.onControlMessage(frame.getTerm());
      incoming.accept(from.getId(), frame.getControl(), next -> handle(from, next));
    } else if (frame.hasDone()) {
      work.onDone(from, frame.getDone());
    } else {
      structure.receive(from, frame.getHint());
    }
  }

  void onLink(String peerId, LinkEvent event) {
    boolean lost =
        switch (event) {
          case SILENT, GONE -> true;
          case FOUND_GONE -> context.isLinkedTo(peerId) || work.awaits(peerId);
          case RESET -> work.awaits(peerId);
          case UP, CLOSED -> false;
        };
    if (event == LinkEvent.GONE || event == LinkEvent.FOUND_GONE) {
      context.unlink(peerId);
    }
    if (lost) {
      onLost(peerId);
    }
  }

  /** Treats control messages that have waited for too long as faults. Runs once a second. */
  void checkTimeouts() {
    incoming.tick();
    work.tick().forEach(this::onLost);
  }

  /** Lets the structure repair itself, unless it is being held still for its audit. */
  void maintain() {
    if (isStarted() && term.stage() != SEALED) {
      structure.maintain();
    }
  }

  /** This peer's own share of a poll's sum. */
  Report.Builder report() {
    // A structure that has not started holds up an audit only if members here depend on it.
    return Report.newBuilder()
        .setBusy(work.isBusy())
        .setUnsettled(isStarted() ? !structure.isSettled() : term.servesMembers())
        .setWaiting(isStarted() && structure.isWaiting())
        .setChanges(work.changes())
        .setBalance(structure.balance());
  }

  void leave() {
    if (isStarted()) {
      structure.leave();
    }
  }

  void close() {
    context.close();
    work.close();
  }

  private void handle(Peer from, ControlMessage message) {
    work.handle(from, message, () -> structure.receive(from, message.getBody()));
  }

  private void onLost(String peerId) {
    // The term comes first, so that no work that is given up can make a member ready.
    term.suspendSteering();
    work.giveUpOn(peerId);
    structure.onLost(peerId);
  }
}
