package dev.earshot.bootstrap;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.io.Resources;
import com.google.common.util.concurrent.Futures;
import dev.earshot.rpc.ProtocolHeaders;
import dev.earshot.wire.bootstrap.BootstrapServiceGrpc;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.bootstrap.EnterResponse;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.common.SpaceId;
import grpc.health.v1.HealthGrpc;
import grpc.health.v1.HealthOuterClass.HealthCheckRequest;
import grpc.health.v1.HealthOuterClass.HealthCheckResponse.ServingStatus;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.quarkus.test.common.http.TestHTTPResource;
import io.quarkus.test.junit.QuarkusTest;
import java.net.URI;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

@QuarkusTest
class BootstrapServiceTest {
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
  void ofPeersThatEnterAtOnceOneOpens() throws Exception {
    var calls = IntStream.range(0, 20).mapToObj(i -> enter("earshot", "p" + i)).toList();
    assertThat(calls).map(Futures::getUnchecked).filteredOn(EnterResponse::getOpened).hasSize(1);
    assertThat(fetch("/q/metrics"))
        .contains("earshot_bootstrap_leases 1.0", "earshot_store_commits_total");
  }

  @Test
  void anotherClusterAndBadInputAreRefused() {
    assertThatThrownBy(enter("other", "p")::get)
        .isInstanceOf(ExecutionException.class)
        .hasMessageContainingAll("FAILED_PRECONDITION", "\"other\"");
    assertThatThrownBy(enter("earshot", "")::get)
        .hasMessageContaining("INVALID_ARGUMENT: the seat has no peer id");
  }

  @Test
  void reportsItsHealth() throws Exception {
    assertThat(fetch("/q/health/ready")).contains("\"store\"");
    assertThat(fetch("/q/health/live")).contains("\"store-writer\"");
    var health = HealthGrpc.newBlockingStub(channel).withDeadlineAfter(30, TimeUnit.SECONDS);
    assertThat(health.check(HealthCheckRequest.getDefaultInstance()).getStatus())
        .isEqualTo(ServingStatus.SERVING);
  }

  private Future<EnterResponse> enter(String cluster, String peerId) {
    return BootstrapServiceGrpc.newFutureStub(channel)
        .withInterceptors(ProtocolHeaders.clientInterceptor(cluster))
        .withDeadlineAfter(30, TimeUnit.SECONDS)
        .enter(
            EnterRequest.newBuilder()
                .setSpace(SpaceId.newBuilder().setName("fleet"))
                .setOpeningSeat(Seat.newBuilder().setPeer(Peer.newBuilder().setId(peerId)))
                .build());
  }

  private String fetch(String path) throws Exception {
    return Resources.toString(server.resolve(path).toURL(), UTF_8);
  }
}
