package dev.earshot.overlay.routing.steering;

import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.SEALED;

import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.routing.MemberDeclaration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * Takes this peer's declarations to one revision's structure, and tells each member when waves find
 * it. This decides the promise "ready means ready".
 *
 * <p>A declaration's whole way is here:
 *
 * <ol>
 *   <li>{@link #add} queues it. Members that are alike share one entry.
 *   <li>{@link #sendBatch} gives the queue to {@link RoutingStructure#declare}, whose control
 *       messages tell the other peers.
 *   <li>{@link #confirm} makes its members ready. {@link #advance} decides when either may happen.
 *   <li>{@link #tick} queues its removal, some seconds after its last member has gone.
 * </ol>
 */
final class MemberReadinessTracker {
  /**
   * A declaration outlasts its last member by longer than any wave takes. So a wave that is on its
   * way while a member changes its attributes finds the member under the old ones or the new.
   */
  private static final int LINGER_TICKS = 8;

  private enum State {
    /** The structure does not have it yet. */
    QUEUED,

    /** The structure has it, but the peers that route to this one may not. */
    PROPAGATING,

    /** Every later wave finds it. That holds through a rebuild too, during which waves flood. */
    EFFECTIVE
  }

  private static final class Entry {
    final Set<DeclaredMember> members = new LinkedHashSet<>();
    State state = State.QUEUED;
  }

  private final TermState term;
  private final BooleanSupplier isTermKnown;

  /**
   * Runs {@link #advance} after the inputs that are already waiting. So members that come together
   * form one batch, and neither the structure nor a member is called from within its own call.
   */
  private final OneShotTimer advanceSoon;

  private final Map<MemberDeclaration, Entry> entries = new LinkedHashMap<>();
  private final Set<MemberDeclaration> toAdd = new LinkedHashSet<>();
  private final Set<MemberDeclaration> toRemove = new LinkedHashSet<>();
  private final List<Entry> propagating = new ArrayList<>();

  /** The tick at which each entry without members lost its last, the oldest first. */
  private final Map<MemberDeclaration, Long> unusedSince = new LinkedHashMap<>();

  private RoutingStructureRunner runner;
  private long ticks;

  /** {@code isTermKnown} says whether the {@link TopologyTermHandshake} is done. */
  MemberReadinessTracker(
      TermState term,
      BooleanSupplier isTermKnown,
      Scheduler scheduler,
      RoutingStructureRunner runner) {
    this.term = term;
    this.isTermKnown = isTermKnown;
    this.advanceSoon = new OneShotTimer(scheduler, this::advance);
    this.runner = runner;
  }

  void add(DeclaredMember member) {
    if (!term.hasStructure() && isTermKnown.getAsBoolean() && term.isAgreed()) {
      // Every wave reaches every peer, so there is nobody to tell.
      member.confirm();
      return;
    }
    wake();
    Entry entry = entries.computeIfAbsent(member.declaration(), this::newEntry);
    entry.members.add(member);
    unusedSince.remove(member.declaration());
    if (entry.state == State.EFFECTIVE) {
      member.confirm();
    }
  }

  void remove(DeclaredMember member) {
    Entry entry = entries.get(member.declaration());
    if (entry != null && entry.members.remove(member) && entry.members.isEmpty()) {
      unusedSince.put(member.declaration(), ticks);
    }
  }

  /** Has {@link #advance} run shortly. Call it when the term has changed or become known. */
  void wake() {
    advanceSoon.arm(0);
  }

  /** Moves the declarations on as far as the term allows. */
  void advance() {
    if (!isTermKnown.getAsBoolean()) {
      return;
    }
    switch (term.stage()) {
      case FLOODING -> {
        // Every wave reaches this peer, and no audit passes until the batch is done.
        sendBatch();
        confirm();
      }
      case TRUSTED -> {
        // One batch at a time. A second could seem done only because the first, which is still on
        // its way, already covers it and so left it nothing to send.
        if (!runner.hasOpenBatch()) {
          confirm();
          sendBatch();
        }
      }
      // Some origins may steer by an older term, or the structure is held still for its audit.
      case OPEN, SEALED, UNKNOWN -> {}
    }
  }

  /** Runs once a second. */
  void tick() {
    ticks++;
    var unused = unusedSince.entrySet().iterator();
    while (unused.hasNext()) {
      Map.Entry<MemberDeclaration, Long> oldest = unused.next();
      if (ticks - oldest.getValue() <= LINGER_TICKS) {
        break;
      }
      unused.remove();
      entries.remove(oldest.getKey());
      if (!toAdd.remove(oldest.getKey())) {
        toRemove.add(oldest.getKey());
      }
    }
    if (hasQueuedChanges()) {
      wake();
    }
  }

  /** Queues every declaration again, for a structure that is being rebuilt from nothing. */
  void requeueFor(RoutingStructureRunner rebuilt) {
    runner = rebuilt;
    toRemove.clear();
    toAdd.addAll(entries.keySet());
    propagating.forEach(entry -> entry.state = State.QUEUED);
    propagating.clear();
  }

  void close() {
    advanceSoon.cancel();
  }

  private Entry newEntry(MemberDeclaration declaration) {
    Entry entry = new Entry();
    if (toRemove.remove(declaration)) {
      // The structure still has it, but the batch that brought it may not be done.
      beginPropagating(entry);
    } else {
      toAdd.add(declaration);
    }
    return entry;
  }

  private boolean hasQueuedChanges() {
    return !toAdd.isEmpty() || !toRemove.isEmpty();
  }

  /** The first batch goes even if it is empty, as it asks the structure to take its place. */
  private void sendBatch() {
    if (runner.isStarted() && !hasQueuedChanges()) {
      return;
    }
    List<MemberDeclaration> added = List.copyOf(toAdd);
    List<MemberDeclaration> removed = List.copyOf(toRemove);
    toAdd.clear();
    toRemove.clear();
    added.stream().map(entries::get).forEach(this::beginPropagating);
    runner.declare(added, removed, this::wake);
  }

  private void beginPropagating(Entry entry) {
    if (entry.state == State.QUEUED) {
      entry.state = State.PROPAGATING;
      propagating.add(entry);
    }
  }

  private void confirm() {
    if (term.isStandby()) {
      // Origins steer by the previous revision, so only its table can say that waves find a member.
      return;
    }
    List<DeclaredMember> found = new ArrayList<>();
    for (Entry entry : propagating) {
      entry.state = State.EFFECTIVE;
      found.addAll(entry.members);
    }
    propagating.clear();
    // Last, because a member's callback may add or remove declarations.
    found.forEach(DeclaredMember::confirm);
  }
}
