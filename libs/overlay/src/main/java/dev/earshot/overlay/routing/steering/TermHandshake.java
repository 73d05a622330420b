package dev.earshot.overlay.routing.steering;

import dev.earshot.overlay.membership.hypercube.Hypercube;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Answer;
import dev.earshot.wire.steering.Ask;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * Has a peer hear the revision and the term from a neighbour once it has joined, so that no switch
 * or audit that it does not know of has passed it. It goes on asking while its term is on the move.
 */
final class TermHandshake {
  /** How long a joiner waits to be told the term, before it begins a new one. */
  private static final int PATIENCE_TICKS = 3;

  private static final int MAX_WAITING = 64;

  private final Hypercube backbone;
  private final RandomGenerator random;
  private final Supplier<TopologyRevision> layer;
  private final Runnable onDone;

  /** Joiners that asked before this one could answer. */
  private final Set<Peer> waiting = new LinkedHashSet<>();

  private boolean joined;
  private boolean done;
  private int ticks;

  TermHandshake(
      Hypercube backbone,
      RandomGenerator random,
      Supplier<TopologyRevision> layer,
      Runnable onDone) {
    this.backbone = backbone;
    this.random = random;
    this.layer = layer;
    this.onDone = onDone;
  }

  boolean isDone() {
    return done;
  }

  void begin() {
    joined = true;
    if (backbone.contacts().isEmpty()) {
      finish();
    }
    ask();
  }

  void receive(Peer from, SteeringFrame frame) {
    if (frame.hasAnswer()) {
      finish();
    } else if (frame.hasAsk() && done) {
      answer(from);
    } else if (frame.hasAsk() && waiting.size() < MAX_WAITING) {
      waiting.add(from);
    }
  }

  void tick() {
    if (joined && !done && ++ticks > PATIENCE_TICKS) {
      layer.get().distrustUnheard();
      finish();
    }
    if (joined && !(done && layer.get().isAtRest())) {
      ask();
    }
  }

  private void ask() {
    List<Peer> contacts = backbone.contacts();
    if (!contacts.isEmpty()) {
      Peer contact = contacts.get(random.nextInt(contacts.size()));
      layer.get().post(contact, SteeringFrame.newBuilder().setAsk(Ask.getDefaultInstance()));
    }
  }

  private void answer(Peer asker) {
    layer.get().post(asker, SteeringFrame.newBuilder().setAnswer(Answer.getDefaultInstance()));
  }

  private void finish() {
    if (joined && !done) {
      done = true;
      waiting.forEach(this::answer);
      waiting.clear();
      onDone.run();
    }
  }
}
