package dev.earshot.fuzz;

import dev.earshot.sim.cluster.FrameInterceptor;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.wire.overlay.Frame;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/**
 * Tells an input's lies. A lie's first byte names a kind of frame, in the order of first
 * appearance, so that heartbeats do not crowd out the rare kinds. The second says which frame of
 * that kind, and the other four what is done to it.
 */
final class FrameFuzzer implements FrameInterceptor {
  static final int BYTES_PER_LIE = 6;

  /** About as many as a rehearsal has. */
  private static final int KINDS = 56;

  private static final int MOST_COPIES = 6;
  private static final int MOST_RECALLED_OF_A_KIND = 32;

  private record Sent(SimPeer sender, SimPeer receiver, Frame frame) {
    void deliver(Frame told) {
      receiver.receive(sender, told);
    }
  }

  private record Turn(int kind, int count) {
    Turn next() {
      return new Turn(kind, count + 1);
    }
  }

  private final Map<Turn, List<Integer>> lies = new HashMap<>();
  private final Map<String, Turn> latestByKind = new HashMap<>();
  private final List<Sent> heard = new ArrayList<>();
  private final FrameSchema schema;
  private final boolean sparesBackbone;

  /** With {@code sparesBackbone}, peers get to join, and so to send the other kinds of frame. */
  FrameFuzzer(ByteBuffer input, FrameSchema schema, boolean sparesBackbone) {
    this.sparesBackbone = sparesBackbone;
    this.schema = schema;
    while (input.remaining() >= BYTES_PER_LIE) {
      int kind = Byte.toUnsignedInt(input.get()) % KINDS;
      int which = Byte.toUnsignedInt(input.get());
      Turn turn = new Turn(kind, (1 + (which & 7)) << ((which >> 3) % 5));
      lies.computeIfAbsent(turn, unused -> new ArrayList<>()).add(input.getInt());
    }
  }

  @Override
  public void intercept(SimPeer sender, SimPeer receiver, Frame frame) {
    Sent sent = new Sent(sender, receiver, frame);
    if (sparesBackbone && (frame.hasTopology() || frame.hasHeartbeat() || frame.hasAbsent())) {
      sent.deliver(frame);
      return;
    }
    Turn first = new Turn(latestByKind.size(), 1);
    Turn turn = latestByKind.merge(schema.kindOf(frame), first, (last, unused) -> last.next());
    if (turn.count() <= MOST_RECALLED_OF_A_KIND) {
      heard.add(sent);
    }
    boolean replaced = false;
    for (int lie : lies.getOrDefault(turn, List.of())) {
      replaced |= tell(sent, new SplittableRandom(lie));
    }
    if (!replaced) {
      sent.deliver(frame);
    }
  }

  /** Returns whether the true frame is lost. */
  private boolean tell(Sent sent, RandomGenerator random) {
    FrameMutator mutator = new FrameMutator(schema, random, () -> recall(random).frame());
    for (int copies = random.nextInt(MOST_COPIES + 1); copies > 0; copies--) {
      forge(sent, mutator, random);
    }
    return random.nextInt(4) == 0;
  }

  private void forge(Sent sent, FrameMutator mutator, RandomGenerator random) {
    switch (random.nextInt(10)) {
      case 0, 1, 2, 3, 4, 5 -> sent.deliver(mutator.alter(sent.frame()));
      case 6 -> sent.deliver(recall(random).frame());
      case 7 -> sent.deliver(mutator.alter(recall(random).frame()));
      case 8 -> {
        Sent old = recall(random);
        old.deliver(random.nextBoolean() ? old.frame() : mutator.alter(old.frame()));
      }
      default -> {
        SimPeer anyone = recall(random).sender();
        sent.receiver().receive(anyone, mutator.alter(sent.frame()));
      }
    }
  }

  private Sent recall(RandomGenerator random) {
    return heard.get(random.nextInt(heard.size()));
  }
}
