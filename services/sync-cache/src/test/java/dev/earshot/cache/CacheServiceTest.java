package dev.earshot.cache;

import static dev.earshot.cache.StoreFixture.entry;
import static dev.earshot.cache.StoreFixture.space;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.common.io.Resources;
import dev.earshot.rpc.ProtocolHeaders;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.CacheServiceGrpc;
import dev.earshot.wire.cache.ReadRequest;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.quarkus.test.common.http.TestHTTPResource;
import io.quarkus.test.junit.QuarkusTest;
import java.net.URI;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

@QuarkusTest
class CacheServiceTest {
  @TestHTTPResource URI server;
  private ManagedChannel channel;

  @BeforeEach
  void connect() {
    channel =
        ManagedChannelBuilder.forAddress("127.0.0.1", server.getPort()).usePlaintext().build();
  }

  @AfterEach
  void disconnect() {
    channel.shutdownNow();
  }

  @Test
  void takesAnAppendOfSixteenMebibytes() {
    var request = AppendRequest.newBuilder().setSpace(space("large"));
    for (int i = 0; i < 16; i++) {
      request.addEntries(entry("e" + i, 1 << 20));
    }
    assertThat(cache("earshot").append(request.build()).getResults(15).getOffset()).isEqualTo(16);
  }

  @Test
  void aWaitingEntryEntersTheLogByItself() {
    var entry = entry("a").setValidFromEpochMillis(System.currentTimeMillis() + 500);
    cache("earshot")
        .append(AppendRequest.newBuilder().setSpace(space("due")).addEntries(entry).build());
    var read = ReadRequest.newBuilder().setSpace(space("due")).setMaxBytes(1).build();
    await().until(() -> cache("earshot").read(read).getPage().getEntriesCount() == 1);
  }

  @Test
  void anotherClusterAndBadInputAreRefused() {
    assertThatThrownBy(() -> cache("other").read(ReadRequest.getDefaultInstance()))
        .hasMessageStartingWith("FAILED_PRECONDITION");
    assertThatThrownBy(() -> cache("earshot").read(ReadRequest.getDefaultInstance()))
        .hasMessage("INVALID_ARGUMENT: the request names no space");
  }

  @Test
  void reportsItsHealthAndMetrics() throws Exception {
    assertThat(fetch("/q/health")).contains("\"store\"", "\"store-writer\"", "\"housekeeper\"");
    assertThat(fetch("/q/metrics"))
        .contains(
            "earshot_cache_max_bytes 1.073741824E9",
            "earshot_cache_max_space_bytes 5.36870912E8",
            "earshot_cache_used_bytes",
            "earshot_store_up 1.0",
            "earshot_store_damage_total 0.0");
  }

  private CacheServiceGrpc.CacheServiceBlockingStub cache(String cluster) {
    return CacheServiceGrpc.newBlockingStub(channel)
        .withInterceptors(ProtocolHeaders.clientInterceptor(cluster))
        .withDeadlineAfter(60, TimeUnit.SECONDS);
  }

  private String fetch(String path) throws Exception {
    return Resources.toString(server.resolve(path).toURL(), UTF_8);
  }
}
