package dev.earshot.overlay.host;

/** A monotonic clock, and timers that run on the node's thread. */
public interface Scheduler {
  /** Milliseconds since an arbitrary origin. Keeps running while the process is paused. */
  long now();

  /** A delay of 0 runs the task after the inputs already waiting, which is how batches form. */
  Timer schedule(long delayMillis, Runnable task);

  /** A task that has been scheduled. */
  interface Timer {
    void cancel();
  }
}
