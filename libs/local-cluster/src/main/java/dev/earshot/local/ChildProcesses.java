package dev.earshot.local;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Starts a cluster's processes and keeps track of them, so that none outlives the cluster. */
final class ChildProcesses {
  private final Set<Process> running = new HashSet<>();
  private final Path disposable;
  private @Nullable OrphanProcessKiller reaper;
  private boolean closed;

  ChildProcesses(Path disposable) {
    this.disposable = disposable;
  }

  synchronized Process start(ProcessBuilder command) throws IOException {
    if (closed) {
      throw new ClusterException("the cluster has been stopped");
    }
    if (reaper == null) {
      reaper = new OrphanProcessKiller(disposable);
    }
    Process process = command.start();
    running.add(process);
    reaper.watch(running);
    var unused = process.onExit().thenAccept(this::forget);
    return process;
  }

  synchronized void startNoMore() {
    closed = true;
  }

  /** Kills all and waits for them. It ignores interrupts, as an interrupt often causes the call. */
  void killAll() {
    List<Process> remaining;
    synchronized (this) {
      remaining = new ArrayList<>(running);
      if (reaper != null) {
        remaining.add(reaper.process());
      }
    }
    remaining.forEach(process -> process.toHandle().destroyForcibly());
    remaining.forEach(process -> process.onExit().join());
  }

  /** The system may reuse the id of an ended process, so the reaper must not kill by it. */
  private synchronized void forget(Process ended) {
    running.remove(ended);
    if (reaper != null) {
      reaper.watch(running);
    }
  }
}
