package dev.earshot.runtime.space;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.text.PodLabelsFile;
import dev.earshot.runtime.loop.PeerEventLoop;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.jboss.logging.Logger;

/** This peer's labels: the configured ones, and those in a file that may change. */
public final class PeerLabels {
  private static final Logger LOG = Logger.getLogger(PeerLabels.class);

  private final Executor blocking;
  private final PeerEventLoop loop;
  private final List<String> configured;
  private final Optional<Path> file;
  private Attributes current;
  private boolean unreadable;

  /** The file is read again on {@code blocking}, which keeps the disk off the loop. */
  public PeerLabels(
      List<String> configured, Optional<Path> file, PeerEventLoop loop, Executor blocking) {
    this.blocking = blocking;
    this.loop = loop;
    this.configured =
        configured.stream().map(String::strip).filter(label -> !label.isEmpty()).toList();
    this.file = file;
    current = read();
  }

  Attributes current() {
    return current;
  }

  public void follow(Runnable onChange) {
    if (file.isPresent()) {
      loop.schedule(PodLabelsFile.POLL_MILLIS, () -> blocking.execute(() -> reread(onChange)));
    }
  }

  private void reread(Runnable onChange) {
    try {
      Attributes latest = read();
      loop.execute(() -> onRead(latest, onChange));
    } catch (RuntimeException failure) {
      loop.execute(() -> onUnreadable(failure, onChange));
    }
  }

  private void onRead(Attributes latest, Runnable onChange) {
    follow(onChange);
    unreadable = false;
    if (!latest.asList().equals(current.asList())) {
      current = latest;
      LOG.infof("The labels are now %s", current.asList());
      onChange.run();
    }
  }

  private void onUnreadable(RuntimeException failure, Runnable onChange) {
    follow(onChange);
    if (!unreadable) {
      LOG.warnf("The labels stay as they were: %s", failure.getMessage());
    }
    unreadable = true;
  }

  /** Blocks, and touches nothing that changes. */
  private Attributes read() {
    List<String> labels = new ArrayList<>(configured);
    file.ifPresent(path -> labels.addAll(read(path)));
    return Attributes.of(labels);
  }

  private static List<String> read(Path path) {
    try {
      return PodLabelsFile.read(path);
    } catch (IllegalArgumentException unfit) {
      throw Refusal.invalid("earshot.peer.labels-file: " + unfit.getMessage());
    }
  }
}
