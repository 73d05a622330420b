package dev.earshot.overlay.routing.steering;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Answer;
import dev.earshot.wire.steering.Ask;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * Asks a neighbour for the current revision and term once this peer has joined the backbone, and
 * answers other joiners. A switch or an audit may have finished just before the join, so until the
 * answer comes the peer cannot tell whether waves are steered past it.
 */
final class TopologyTermHandshake {
  private static final int TIMEOUT_TICKS = 3;
  private static final int MAX_WAITING = 64;

  /** Hears how the handshake ends. */
  interface Listener {
    /** Nobody has answered. {@link #done} follows at once. */
    void timedOut();

    void done();
  }

  private enum State {
    NOT_JOINED,
    ASKING,
    DONE
  }

  private final Supplier<List<Peer>> contacts;
  private final RandomGenerator random;
  private final BiConsumer<Peer, SteeringFrame.Builder> send;
  private final Listener listener;

  /** Joiners that asked before this peer knew the answer. */
  private final Set<Peer> waiting = new LinkedHashSet<>();

  private State state = State.NOT_JOINED;
  private int ticksAsking;

  /** {@code send} must stamp each frame with the revision and the term: they are the answer. */
  TopologyTermHandshake(
      Supplier<List<Peer>> contacts,
      RandomGenerator random,
      BiConsumer<Peer, SteeringFrame.Builder> send,
      Listener listener) {
    this.contacts = contacts;
    this.random = random;
    this.send = send;
    this.listener = listener;
  }

  boolean isDone() {
    return state == State.DONE;
  }

  void onJoined() {
    if (state == State.NOT_JOINED) {
      state = State.ASKING;
    }
    if (contacts.get().isEmpty()) {
      finish();
    }
    ask();
  }

  void receive(Peer from, SteeringFrame frame) {
    if (frame.hasAnswer()) {
      finish();
    } else if (frame.hasAsk() && isDone()) {
      answer(from);
    } else if (frame.hasAsk() && waiting.size() < MAX_WAITING) {
      waiting.add(from);
    }
  }

  void tick() {
    if (state == State.ASKING && ++ticksAsking > TIMEOUT_TICKS) {
      listener.timedOut();
      finish();
    }
  }

  /** Asks a random contact for its term, if this peer has joined. */
  void ask() {
    List<Peer> candidates = state == State.NOT_JOINED ? List.of() : contacts.get();
    if (!candidates.isEmpty()) {
      Peer contact = candidates.get(random.nextInt(candidates.size()));
      send.accept(contact, SteeringFrame.newBuilder().setAsk(Ask.getDefaultInstance()));
    }
  }

  private void answer(Peer asker) {
    send.accept(asker, SteeringFrame.newBuilder().setAnswer(Answer.getDefaultInstance()));
  }

  private void finish() {
    if (state == State.ASKING) {
      state = State.DONE;
      waiting.forEach(this::answer);
      waiting.clear();
      listener.done();
    }
  }
}
