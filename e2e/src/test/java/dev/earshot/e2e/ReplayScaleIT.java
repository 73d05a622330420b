package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.e2e.rig.Waiting.timed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.ResourceUsage;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.SupportingService;
import dev.earshot.testing.postgres.DatabaseBackend;
import dev.earshot.testing.postgres.TestPostgres;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A log that outgrows the 256 MB heaps of the cache and the peer, against a tenth of it. */
@Tag("scale")
class ReplayScaleIT {
  private static final int FEW = 100_000;
  private static final int MANY = 10 * FEW;
  private static final int PAYLOAD_BYTES = 256;

  /** Ten times the work, and some noise. Growth with the square would make it a hundred. */
  private static final int MAX_GROWTH = 15;

  @RegisterExtension final ClusterRig rig = new ClusterRig();
  private DatabaseBackend backend;
  private SpaceFixture fixture;
  private ClusterProcess cache;

  private record Cost(Duration elapsed, Duration cpu) {
    @Override
    public String toString() {
      return "%.1f s (%.1f s of CPU)".formatted(elapsed.toMillis() / 1e3, cpu.toMillis() / 1e3);
    }
  }

  private record Run(Cost publish, Cost replay, long cacheHeapKib, long peerHeapKib) {}

  @Test
  void onSqlite() throws IOException {
    measure(DatabaseBackend.SQLITE, "");
    long bytes = Files.size(fixture.cluster().dir().resolve("data/sync-cache.db"));
    cache.stop();
    rig.report(
        "%d MB on disk; started again in %d ms"
            .formatted(bytes / 1_000_000, timed(cache::restart).toMillis()));
  }

  @Test
  void onPostgresql() throws IOException, SQLException {
    String url = TestPostgres.shared().newDatabase();
    measure(DatabaseBackend.POSTGRESQL, url);
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement();
        ResultSet size = statement.executeQuery("SELECT pg_database_size(current_database())")) {
      size.next();
      rig.report("%d MB on disk".formatted(size.getLong(1) / 1_000_000));
    }
  }

  private void measure(DatabaseBackend chosen, String url) throws IOException {
    backend = chosen;
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(1));
    cache = cluster.service(SupportingService.SYNC_CACHE);
    cache.property("earshot.database.url", url).property("earshot.cache.max-bytes", "2G");
    fixture = rig.start(cluster);
    run("warm-up", FEW / 5);

    Run few = run("few", FEW);
    Run many = run("many", MANY);

    rig.report(
        "%d: %s; %d: %s; %d MB counted"
            .formatted(
                FEW,
                few,
                MANY,
                many,
                Http.metric(List.of(cache), "earshot_cache_used_bytes") / 1_000_000));
    assertThat(many.publish().cpu()).isLessThan(few.publish().cpu().multipliedBy(MAX_GROWTH));
    assertThat(many.replay().cpu()).isLessThan(few.replay().cpu().multipliedBy(MAX_GROWTH));
    assertThat(many.cacheHeapKib()).isLessThan(2 * few.cacheHeapKib());
    assertThat(many.peerHeapKib()).isLessThan(2 * few.peerHeapKib());
  }

  private Run run(String space, int count) throws IOException {
    fixture.on(0).spaces().create(Space.newBuilder().setName(space).build());
    Cost publish = cost(() -> publish(space, count));
    Cost replay = cost(() -> replay(space, count));
    return new Run(
        publish,
        replay,
        ResourceUsage.of(cache).heapBytes() >> 10,
        ResourceUsage.of(fixture.peer(0)).heapBytes() >> 10);
  }

  private void publish(String space, int count) {
    var acknowledged = new AtomicInteger();
    CompletableFuture<?> last = CompletableFuture.completedFuture(null);
    for (int i = 0; i < count; i++) {
      Message.Builder message =
          Messages.retained()
              .setPayload(Messages.noise(PAYLOAD_BYTES))
              .putHeaders("n", String.valueOf(i));
      last =
          fixture
              .on(0)
              .publishAsync(PublishRequest.newBuilder().setSpace(space).setMessage(message).build())
              .thenRun(acknowledged::incrementAndGet);
    }
    last.join();
    await("every acknowledgement").until(() -> acknowledged.get() == count);
  }

  /** Fails unless each message comes once, in order, with no gap. */
  private void replay(String space, int count) {
    var next = new AtomicInteger();
    var done = new CompletableFuture<Boolean>();
    fixture
        .on(0)
        .subscribe(
            SubscribeRequest.newBuilder().setSpace(space).setFrom("earliest").build(),
            event -> {
              if (event.hasGap()
                  || (event.hasMessage()
                      && !event
                          .getMessage()
                          .getHeadersOrThrow("n")
                          .equals(String.valueOf(next.getAndIncrement())))) {
                done.completeExceptionally(new AssertionError("after " + next + ": " + event));
              } else if (next.get() == count) {
                done.complete(true);
              }
            });
    done.orTimeout(5, TimeUnit.MINUTES).join();
  }

  private Cost cost(Runnable step) throws IOException {
    Duration before = cpu();
    return new Cost(timed(step), cpu().minus(before));
  }

  private Duration cpu() throws IOException {
    Duration server =
        backend == DatabaseBackend.POSTGRESQL ? TestPostgres.shared().cpu() : Duration.ZERO;
    return ResourceUsage.cpu(List.of(cache, fixture.peer(0))).plus(server);
  }
}
