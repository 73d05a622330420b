package dev.earshot.rpc.tls;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Polls files, and keeps the last content that could be parsed. The reader and the parser throw on
 * bad content.
 */
final class FileReloader<F, T> implements Supplier<T> {
  private static final Logger LOG = Logger.getLogger(FileReloader.class);

  private final Path path;
  private final Function<Path, F> reader;
  private final Function<F, T> parser;
  private final Counter reloads;
  private final Counter failures;
  private volatile T value;
  private F loaded;
  private F seen;
  private @Nullable String problem;

  FileReloader(Path path, Function<Path, F> reader, Function<F, T> parser, MeterRegistry registry) {
    this.path = path;
    this.reader = reader;
    this.parser = parser;
    reloads =
        Counter.builder("earshot.tls.reloads")
            .description("Times that changed certificates were taken into use")
            .register(registry);
    failures =
        Counter.builder("earshot.tls.failed.reloads")
            .description("Looks at changed certificates that found them unusable")
            .register(registry);
    loaded = reader.apply(path);
    seen = loaded;
    value = parser.apply(loaded);
  }

  @Override
  public T get() {
    return value;
  }

  /**
   * Applies a change only when two polls in a row see it, as several files are not replaced
   * atomically.
   */
  synchronized void poll() {
    try {
      F before = seen;
      seen = reader.apply(path);
      if (seen.equals(before) && !seen.equals(loaded)) {
        value = parser.apply(seen);
        loaded = seen;
        reloads.increment();
        LOG.infof("Reloaded %s", path);
      }
      if (seen.equals(loaded)) {
        problem = null;
      }
    } catch (RuntimeException e) {
      failures.increment();
      if (!Objects.equals(problem, e.getMessage())) {
        problem = e.getMessage();
        LOG.warnf("Cannot reload %s, so the earlier certificates stay in use: %s", path, problem);
      }
    }
  }
}
