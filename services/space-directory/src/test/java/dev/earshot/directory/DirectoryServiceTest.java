package dev.earshot.directory;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.common.io.Resources;
import com.google.common.util.concurrent.Futures;
import dev.earshot.rpc.ProtocolHeaders;
import dev.earshot.v1.CreateSpaceRequest;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.ListPeersRequest;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.wire.directory.Catalogue;
import dev.earshot.wire.directory.DirectoryServiceGrpc;
import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientInterceptors;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.stub.ClientCalls;
import io.quarkus.test.common.http.TestHTTPResource;
import io.quarkus.test.junit.QuarkusTest;
import io.vertx.core.Vertx;
import io.vertx.core.net.NetServer;
import jakarta.inject.Inject;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@QuarkusTest
@Timeout(60)
class DirectoryServiceTest {
  private static final String LOOPBACK = "127.0.0.1";

  @TestHTTPResource URI server;
  @Inject Vertx vertx;
  private final List<ManagedChannel> channels = new ArrayList<>();
  private Channel channel;
  private long sequence;

  @BeforeEach
  void connect() {
    channel = channelTo(server.getPort(), "earshot");
  }

  @AfterEach
  void disconnect() {
    channels.forEach(ManagedChannel::shutdownNow);
  }

  @Test
  void aNewSpaceReachesItsFollowerBeforeTheCreatorHearsOfIt() throws Exception {
    Future<FollowResponse> call = followAndAwaitListing(channel, "steady");
    var request = CreateSpaceRequest.newBuilder().setSpace(Space.newBuilder().setName("fleet"));
    var creation = SpaceServiceGrpc.newFutureStub(channel).createSpace(request.build());
    Catalogue catalogue = call.get().getCatalogue();
    Future<FollowResponse> next = follow(channel, "steady", catalogue.getVersion());

    assertThat(catalogue.getSpacesList()).contains(creation.get().getSpace());
    assertThat(fetch("/q/metrics")).contains("earshot_directory_spaces 2.0");
    next.cancel(true);
    await().until(() -> !isListed("steady"));
  }

  /** Like a killed process, the relay closes its connection without cancelling the call. */
  @Test
  void aPeerWhoseConnectionClosesIsDropped() {
    NetServer relay = startRelay();
    var unused = followAndAwaitListing(channelTo(relay.actualPort(), "earshot"), "killed");
    relay.close();
    await().until(() -> !isListed("killed"));
  }

  @Test
  void anotherClusterAndUnknownSpacesAreRefused() {
    Channel foreign = channelTo(server.getPort(), "other");
    var request = GetSpaceRequest.newBuilder().setName("missing").build();
    assertThatThrownBy(follow(foreign, "p", "")::get).hasMessageContaining("FAILED_PRECONDITION");
    assertThatThrownBy(() -> SpaceServiceGrpc.newBlockingStub(foreign).getSpace(request))
        .hasMessageStartingWith("FAILED_PRECONDITION");
    assertThatThrownBy(() -> SpaceServiceGrpc.newBlockingStub(channel).getSpace(request))
        .hasMessage("NOT_FOUND: no space named \"missing\"");
  }

  @Test
  void reportsItsHealth() throws Exception {
    assertThat(fetch("/q/health")).contains("\"store\"", "\"store-writer\"");
  }

  @Test
  void doesNotDescribeItsServicesToStrangers() {
    var method = ServerReflectionGrpc.getServerReflectionInfoMethod();
    var request = ServerReflectionRequest.newBuilder().setListServices("").build();

    assertThatThrownBy(
            () -> ClientCalls.blockingUnaryCall(channel, method, CallOptions.DEFAULT, request))
        .hasMessageStartingWith("UNIMPLEMENTED");
  }

  private Future<FollowResponse> followAndAwaitListing(Channel through, String peerId) {
    var lookUp =
        DirectoryServiceGrpc.newFutureStub(through).follow(FollowRequest.getDefaultInstance());
    String version = Futures.getUnchecked(lookUp).getCatalogue().getVersion();
    Future<FollowResponse> call = follow(through, peerId, version);
    await().until(() -> isListed(peerId));
    return call;
  }

  private Future<FollowResponse> follow(Channel through, String peerId, String version) {
    return DirectoryServiceGrpc.newFutureStub(through)
        .follow(
            FollowRequest.newBuilder()
                .setPeer(PeerInfo.newBuilder().setId(peerId))
                .setSequence(++sequence)
                .setKnownVersion(version)
                .setAppliedVersion(version)
                .addSpaces("default")
                .setWaitMillis(30_000)
                .build());
  }

  private boolean isListed(String peerId) {
    var request = ListPeersRequest.newBuilder().setSpace("default").build();
    return SpaceServiceGrpc.newBlockingStub(channel).listPeers(request).getPeersList().stream()
        .anyMatch(peer -> peer.getId().equals(peerId));
  }

  private NetServer startRelay() {
    var client = vertx.createNetClient();
    return vertx
        .createNetServer()
        .connectHandler(
            inbound -> {
              var pipe = inbound.pipe();
              client
                  .connect(server.getPort(), LOOPBACK)
                  .onSuccess(
                      outbound -> {
                        pipe.to(outbound);
                        outbound.pipeTo(inbound);
                      });
            })
        .listen(0, LOOPBACK)
        .toCompletionStage()
        .toCompletableFuture()
        .join();
  }

  private Channel channelTo(int port, String cluster) {
    ManagedChannel opened = ManagedChannelBuilder.forAddress(LOOPBACK, port).usePlaintext().build();
    channels.add(opened);
    return ClientInterceptors.intercept(opened, ProtocolHeaders.clientInterceptor(cluster));
  }

  private String fetch(String path) throws Exception {
    return Resources.toString(server.resolve(path).toURL(), UTF_8);
  }
}
