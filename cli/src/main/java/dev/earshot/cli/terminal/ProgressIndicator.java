package dev.earshot.cli.terminal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;

/**
 * Shows the progress of slow work on standard error. A terminal gets one line that is redrawn, and
 * a log gets lines at growing intervals. Quick work shows nothing.
 */
public final class ProgressIndicator {
  private static final long FIRST_DRAWN_MILLIS = 700;
  private static final long REDRAW_MILLIS = 200;
  private static final long FIRST_LOGGED_MILLIS = 5_000;

  private final Terminal terminal;
  private final Supplier<String> line;
  private final long start = System.nanoTime();
  private final CountDownLatch finished = new CountDownLatch(1);

  private ProgressIndicator(Terminal terminal, Supplier<String> line) {
    this.terminal = terminal;
    this.line = line;
  }

  /** Does the work on this thread, and asks for the line on another. */
  public static <T> T during(Terminal terminal, Supplier<String> line, Supplier<T> work) {
    var progress = new ProgressIndicator(terminal, line);
    Thread display = new Thread(progress::keepShowing, "progress");
    display.setDaemon(true);
    display.start();
    try {
      return work.get();
    } finally {
      progress.end();
    }
  }

  private void keepShowing() {
    long pause = terminal.canRedraw() ? FIRST_DRAWN_MILLIS : FIRST_LOGGED_MILLIS;
    try {
      while (!finished.await(pause, MILLISECONDS)) {
        show(line.get() + " (" + NANOSECONDS.toSeconds(System.nanoTime() - start) + " s)");
        pause = terminal.canRedraw() ? REDRAW_MILLIS : pause * 2;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void show(String text) {
    synchronized (terminal) {
      if (finished.getCount() == 0) {
        return;
      }
      if (terminal.canRedraw()) {
        terminal.draw(text);
      } else {
        terminal.note(text);
      }
    }
  }

  private void end() {
    finished.countDown();
    terminal.erase();
  }
}
