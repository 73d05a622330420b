package dev.earshot.fuzz;

import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.Tamperer;
import dev.earshot.wire.overlay.Frame;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/** Tells an input's lies. Two bytes of each name a frame by its turn, and four say what to do. */
final class Liar implements Tamperer {
  static final int BYTES_PER_LIE = 6;

  /** About as many frames as the longest rehearsal has. */
  private static final int TURNS = 3_000;

  private record Sent(SimPeer sender, SimPeer receiver, Frame frame) {
    void deliver(Frame told) {
      receiver.receive(sender, told);
    }
  }

  private final Map<Integer, List<Integer>> liesByTurn = new HashMap<>();
  private final List<Sent> heard = new ArrayList<>();
  private final FrameSchema schema;

  Liar(ByteBuffer input, FrameSchema schema) {
    this.schema = schema;
    while (input.remaining() >= BYTES_PER_LIE) {
      int turn = Short.toUnsignedInt(input.getShort()) % TURNS;
      liesByTurn.computeIfAbsent(turn, unused -> new ArrayList<>()).add(input.getInt());
    }
  }

  @Override
  public void intercept(SimPeer sender, SimPeer receiver, Frame frame) {
    Sent sent = new Sent(sender, receiver, frame);
    boolean replaced = false;
    if (heard.size() < TURNS) {
      heard.add(sent);
      for (int lie : liesByTurn.getOrDefault(heard.size() - 1, List.of())) {
        replaced |= tell(sent, new SplittableRandom(lie));
      }
    }
    if (!replaced) {
      sent.deliver(frame);
    }
  }

  /** Returns whether the true frame is lost. */
  private boolean tell(Sent sent, RandomGenerator random) {
    Forger forger = new Forger(schema, random, () -> recall(random).frame());
    int choice = random.nextInt(10);
    switch (choice) {
      case 0 -> {}
      case 1, 2, 3, 4, 5 -> sent.deliver(forger.alter(sent.frame()));
      case 6 -> sent.deliver(recall(random).frame());
      case 7 -> sent.deliver(forger.alter(recall(random).frame()));
      case 8 -> {
        Sent old = recall(random);
        old.deliver(random.nextBoolean() ? old.frame() : forger.alter(old.frame()));
      }
      default -> {
        SimPeer anyone = recall(random).sender();
        sent.receiver().receive(anyone, forger.alter(sent.frame()));
      }
    }
    return choice < 4;
  }

  private Sent recall(RandomGenerator random) {
    return heard.get(random.nextInt(heard.size()));
  }
}
