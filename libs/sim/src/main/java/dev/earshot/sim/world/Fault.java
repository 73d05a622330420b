package dev.earshot.sim.world;

import java.util.function.Consumer;

/** A freeze, partition, outage or stall, which lasts until it is healed. */
public final class Fault {
  private final Timeline timeline;
  private final Consumer<Fault> healer;

  Fault(Timeline timeline, Consumer<Fault> healer) {
    this.timeline = timeline;
    this.healer = healer;
  }

  /** Does nothing the second time. */
  public void heal() {
    healer.accept(this);
  }

  public void healAfter(long delay) {
    timeline.after(delay, this::heal);
  }
}
