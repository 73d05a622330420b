package dev.earshot.local;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Every process that a cluster has started, so that none can outlive it. */
final class Children {
  private final Set<Process> running = new HashSet<>();
  private final Path disposable;
  private @Nullable Undertaker undertaker;
  private boolean closed;

  Children(Path disposable) {
    this.disposable = disposable;
  }

  synchronized Process start(ProcessBuilder command) throws IOException {
    if (closed) {
      throw new ClusterException("the cluster has been stopped");
    }
    if (undertaker == null) {
      undertaker = new Undertaker(disposable);
    }
    Process process = command.start();
    running.add(process);
    undertaker.watch(running);
    var unused = process.onExit().thenAccept(this::forget);
    return process;
  }

  synchronized void startNoMore() {
    closed = true;
  }

  /** Returns when all are gone. It ignores interrupts, which are often why it was called. */
  void killAll() {
    List<Process> doomed;
    synchronized (this) {
      doomed = new ArrayList<>(running);
      if (undertaker != null) {
        doomed.add(undertaker.process());
      }
    }
    doomed.forEach(process -> process.toHandle().destroyForcibly());
    doomed.forEach(process -> process.onExit().join());
  }

  /** The system may give its id to a stranger. */
  private synchronized void forget(Process ended) {
    running.remove(ended);
    if (undertaker != null) {
      undertaker.watch(running);
    }
  }
}
