package dev.earshot.sim.cluster;

import java.util.function.Consumer;

/** A freeze, partition, outage or stall, which lasts until it is healed. */
public final class InjectedFault {
  final int number;
  private final VirtualTimeScheduler scheduler;
  private final Consumer<InjectedFault> healer;

  InjectedFault(int number, VirtualTimeScheduler scheduler, Consumer<InjectedFault> healer) {
    this.number = number;
    this.scheduler = scheduler;
    this.healer = healer;
  }

  /** Ends the fault. A second call does nothing. */
  public void heal() {
    healer.accept(this);
  }

  public void healAfter(long delay) {
    scheduler.after(delay, this::heal);
  }
}
