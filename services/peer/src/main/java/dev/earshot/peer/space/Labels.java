package dev.earshot.peer.space;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.text.PodLabelsFile;
import dev.earshot.peer.loop.Loop;
import io.vertx.core.AsyncResult;
import io.vertx.core.Vertx;
import jakarta.inject.Singleton;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.jboss.logging.Logger;

/** This peer's labels: the configured ones, and those in a file that may change. */
@Singleton
public final class Labels {
  private static final Logger LOG = Logger.getLogger(Labels.class);

  private final Vertx vertx;
  private final Loop loop;
  private final List<String> configured;
  private final Optional<Path> file;
  private Attributes current;
  private boolean unreadable;

  Labels(
      Vertx vertx,
      Loop loop,
      @ConfigProperty(name = "earshot.peer.labels") Optional<List<String>> configured,
      @ConfigProperty(name = "earshot.peer.labels-file") Optional<String> file) {
    this.vertx = vertx;
    this.loop = loop;
    this.configured =
        configured.orElse(List.of()).stream()
            .map(String::strip)
            .filter(label -> !label.isEmpty())
            .toList();
    this.file = file.map(Path::of);
    current = read();
  }

  Attributes current() {
    return current;
  }

  public void follow(Runnable onChange) {
    if (file.isPresent()) {
      loop.schedule(
          PodLabelsFile.POLL_MILLIS,
          () ->
              vertx
                  .executeBlocking(this::read, false)
                  .onComplete(result -> loop.execute(() -> take(result, onChange))));
    }
  }

  private void take(AsyncResult<Attributes> result, Runnable onChange) {
    follow(onChange);
    if (result.failed() && !unreadable) {
      LOG.warnf("The labels stay as they were: %s", result.cause().getMessage());
    }
    unreadable = result.failed();
    if (result.succeeded() && !result.result().asList().equals(current.asList())) {
      current = result.result();
      LOG.infof("The labels are now %s", current.asList());
      onChange.run();
    }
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
