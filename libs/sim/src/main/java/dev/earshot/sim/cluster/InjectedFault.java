package dev.earshot.sim.cluster;

import java.util.function.Consumer;

/** A freeze, partition, outage or stall, which lasts until it is healed. */
public final class InjectedFault {
  private final VirtualTimeScheduler scheduler;
  private final Consumer<InjectedFault> healer;

  InjectedFault(VirtualTimeScheduler scheduler, Consumer<InjectedFault> healer) {
    this.scheduler = scheduler;
    this.healer = healer;
  }

  /** Does nothing the second time. */
  public void heal() {
    healer.accept(this);
  }

  public void healAfter(long delay) {
    scheduler.after(delay, this::heal);
  }
}
