package dev.earshot.local;

import java.io.IOException;
import java.util.HashSet;
import java.util.Set;

/** Every process that a cluster has started, so that none can outlive it. */
final class Children {
  private final Set<Process> running = new HashSet<>();
  private boolean closed;

  synchronized Process start(ProcessBuilder command) throws IOException {
    if (closed) {
      throw new ClusterException("the cluster has been stopped");
    }
    running.removeIf(process -> !process.isAlive());
    Process process = command.start();
    running.add(process);
    return process;
  }

  synchronized void startNoMore() {
    closed = true;
  }

  /** Returns when all are gone. It ignores interrupts, which are often why it was called. */
  synchronized void killAll() {
    running.forEach(Process::destroyForcibly);
    running.forEach(process -> process.onExit().join());
  }
}
