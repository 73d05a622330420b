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
 * Drops, replays and corrupts frames as the fuzzer's input says. Each six bytes are one mutation.
 * The first byte names a kind of frame, in order of first appearance, so that heartbeats do not
 * crowd out the rare kinds. The second says which frame of that kind, and the other four seed what
 * is done to it.
 */
final class FrameFuzzer implements FrameInterceptor {
  static final int BYTES_PER_MUTATION = 6;

  /** About as many kinds of frame as {@link AllFramesScenario} sends. */
  private static final int KINDS = 56;

  private static final int MOST_COPIES = 6;
  private static final int MOST_KEPT_OF_A_KIND = 32;

  private record SentFrame(SimPeer sender, SimPeer receiver, Frame frame) {
    void deliver(Frame replacement) {
      receiver.receive(sender, replacement);
    }
  }

  private record Occurrence(int kind, int count) {
    Occurrence next() {
      return new Occurrence(kind, count + 1);
    }
  }

  private final Map<Occurrence, List<Integer>> mutations = new HashMap<>();
  private final Map<String, Occurrence> latestByKind = new HashMap<>();
  private final List<SentFrame> seen = new ArrayList<>();
  private final FrameSchema schema;
  private final boolean sparesBackbone;

  /**
   * With {@code sparesBackbone}, membership frames stay intact, so peers join and send the rest.
   */
  FrameFuzzer(ByteBuffer input, FrameSchema schema, boolean sparesBackbone) {
    this.sparesBackbone = sparesBackbone;
    this.schema = schema;
    while (input.remaining() >= BYTES_PER_MUTATION) {
      int kind = Byte.toUnsignedInt(input.get()) % KINDS;
      int which = Byte.toUnsignedInt(input.get());
      Occurrence occurrence = new Occurrence(kind, (1 + (which & 7)) << ((which >> 3) % 5));
      mutations.computeIfAbsent(occurrence, unused -> new ArrayList<>()).add(input.getInt());
    }
  }

  @Override
  public void intercept(SimPeer sender, SimPeer receiver, Frame frame) {
    SentFrame sent = new SentFrame(sender, receiver, frame);
    if (sparesBackbone && (frame.hasTopology() || frame.hasHeartbeat() || frame.hasAbsent())) {
      sent.deliver(frame);
      return;
    }
    Occurrence first = new Occurrence(latestByKind.size(), 1);
    Occurrence occurrence =
        latestByKind.merge(schema.kindOf(frame), first, (last, unused) -> last.next());
    if (occurrence.count() <= MOST_KEPT_OF_A_KIND) {
      seen.add(sent);
    }
    boolean replaced = false;
    for (int seed : mutations.getOrDefault(occurrence, List.of())) {
      replaced |= mutate(sent, new SplittableRandom(seed));
    }
    if (!replaced) {
      sent.deliver(frame);
    }
  }

  /** Returns whether the original frame is dropped. */
  private boolean mutate(SentFrame sent, RandomGenerator random) {
    FrameMutator mutator = new FrameMutator(schema, random, () -> earlierFrame(random).frame());
    for (int copies = random.nextInt(MOST_COPIES + 1); copies > 0; copies--) {
      deliverMutant(sent, mutator, random);
    }
    return random.nextInt(4) == 0;
  }

  private void deliverMutant(SentFrame sent, FrameMutator mutator, RandomGenerator random) {
    switch (random.nextInt(10)) {
      case 0, 1, 2, 3, 4, 5 -> sent.deliver(mutator.alter(sent.frame()));
      case 6 -> sent.deliver(earlierFrame(random).frame());
      case 7 -> sent.deliver(mutator.alter(earlierFrame(random).frame()));
      case 8 -> {
        SentFrame old = earlierFrame(random);
        old.deliver(random.nextBoolean() ? old.frame() : mutator.alter(old.frame()));
      }
      default -> {
        SimPeer anyone = earlierFrame(random).sender();
        sent.receiver().receive(anyone, mutator.alter(sent.frame()));
      }
    }
  }

  private SentFrame earlierFrame(RandomGenerator random) {
    return seen.get(random.nextInt(seen.size()));
  }
}
