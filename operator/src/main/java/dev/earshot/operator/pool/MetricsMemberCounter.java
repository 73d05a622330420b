package dev.earshot.operator.pool;

import dev.earshot.operator.kube.PodHttpClient;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jboss.logging.Logger;

/** Counts members by reading the peers' metrics, which needs no supporting service. */
public final class MetricsMemberCounter implements MemberCounter, AutoCloseable {
  private static final Logger LOG = Logger.getLogger(MetricsMemberCounter.class);
  private static final Pattern MEMBERS =
      Pattern.compile(
          "^earshot_(?:subscriptions|advertisements)(?:\\{.*})? (\\d+(?:\\.\\d+)?(?:E\\d+)?)$",
          Pattern.MULTILINE);
  private static final long DEADLINE_SECONDS = 10;

  private final ExecutorService readers = Executors.newFixedThreadPool(8);
  private final PodHttpClient http;

  public MetricsMemberCounter(PodHttpClient http) {
    this.http = http;
  }

  @Override
  public Count count(List<String> peers) {
    List<Callable<Long>> reads =
        peers.stream()
            .<Callable<Long>>map(peer -> () -> members(http.get(peer, "/q/metrics")))
            .toList();
    long members = 0;
    int answered = 0;
    try {
      for (Future<Long> read : readers.invokeAll(reads, DEADLINE_SECONDS, TimeUnit.SECONDS)) {
        try {
          members += read.get();
          answered++;
        } catch (ExecutionException | CancellationException failure) {
          LOG.warnf("A peer did not say how many members it has: %s", failure.toString());
        }
      }
    } catch (InterruptedException stopping) {
      Thread.currentThread().interrupt();
    }
    return new Count(members, answered == peers.size());
  }

  private static long members(String metrics) {
    return MEMBERS
        .matcher(metrics)
        .results()
        .mapToLong(gauge -> Math.round(Double.parseDouble(gauge.group(1))))
        .sum();
  }

  @Override
  public void close() {
    readers.shutdownNow();
  }
}
