package dev.earshot.operator.space;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.earshot.operator.FakeCluster;
import dev.earshot.operator.resource.Space;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Permission;
import io.fabric8.kubernetes.api.model.Condition;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SpaceReconcilerTest {
  @RegisterExtension final FakeCluster cluster = new FakeCluster();

  private final FakeDirectory directory = new FakeDirectory();
  private Server server;
  private ManagedChannel channel;
  private SpaceReconciler reconciler;

  @BeforeEach
  void connect() throws IOException {
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    server = NettyServerBuilder.forAddress(loopback).addService(directory).build().start();
    channel =
        NettyChannelBuilder.forAddress(server.getListenSockets().get(0)).usePlaintext().build();
    reconciler =
        new SpaceReconciler(cluster.api, cluster.metrics, new SpaceDirectoryClient(channel));
  }

  @AfterEach
  void disconnect() {
    channel.shutdownNow();
    server.shutdownNow();
  }

  @Test
  void theDirectoryFollowsTheSpec() {
    start("fleet", "{peers: gpu, uri: 'opax://a/b', keywords: [eu], properties: {level: debug}}");
    assertThat(ready().getReason()).isEqualTo("InSync");
    assertThat(directory.spaces.get("fleet").getPeers()).isEqualTo("gpu");
    assertThat(directory.spaces.get("fleet").getUri()).isEqualTo("opax://a/b");
    assertThat(directory.spaces.get("fleet").getPropertiesMap()).containsEntry("level", "debug");

    cluster.patch(Space.class, "fleet", "spec: {peers: null}");
    reconciler.reconcile("fleet");

    assertThat(directory.spaces.get("fleet").getPeers()).isEmpty();
    assertThat(ready().getObservedGeneration()).isEqualTo(2);
    assertThat(cluster.events()).doesNotContain("DriftUndone");
  }

  @Test
  void grantsFollowTheSpecAndAnEmptyListOfAttributesIsALimit() {
    start(
        "fleet",
        "grants: [{subject: a, permissions: [admin]},"
            + " {subject: b, permissions: [subscribe], attributes: []}]");
    assertThat(directory.spaces.get("fleet").getGrantsList())
        .extracting(Grant::getSubject, grant -> grant.getPermissions(0), Grant::hasAttributes)
        .containsExactly(
            tuple("a", Permission.PERMISSION_ADMIN, false),
            tuple("b", Permission.PERMISSION_SUBSCRIBE, true));

    cluster.patch(Space.class, "fleet", "spec: {grants: []}");
    reconciler.reconcile("fleet");

    assertThat(directory.spaces.get("fleet").getGrantsList()).isEmpty();
  }

  @Test
  void tenReconcilesWriteNothingEvenIfTheDirectoryTidiedTheSpec() {
    start("fleet", "group: /eu");

    assertThat(cluster.writesDuring(this::reconcileTenTimes)).isZero();
    assertThat(directory.writes).hasValue(1);
  }

  @Test
  void driftIsUndone() {
    start("fleet", "group: eu");

    directory.store(directory.spaces.get("fleet").toBuilder().setGroup("us").build());
    reconciler.reconcile("fleet");
    assertThat(directory.spaces.get("fleet").getGroup()).isEqualTo("eu");

    directory.spaces.clear();
    reconciler.reconcile("fleet");
    assertThat(directory.spaces).containsKey("fleet");
    assertThat(cluster.events()).filteredOn("DriftUndone"::equals).hasSize(2);
  }

  @Test
  void aRefusalHasTheDirectorysWordsAndLeavesTheSpace() {
    start("fleet", "{}");

    cluster.patch(Space.class, "fleet", "spec: {topology: star}");
    reconciler.reconcile("fleet");

    assertThat(cluster.writesDuring(this::reconcileTenTimes)).isZero();
    assertThat(ready().getStatus()).isEqualTo("False");
    assertThat(ready().getMessage()).isEqualTo("the space directory refused: unknown topology");
    assertThat(directory.spaces.get("fleet").getTopology()).isEqualTo("hypercube");
  }

  @Test
  void editingTheTopologySwitchesTheSpace() {
    start("fleet", "{topology: content}");

    cluster.patch(
        Space.class, "fleet", "spec: {topology: torus, topologySettings: {dimensions: '3'}}");
    reconciler.reconcile("fleet");

    assertThat(ready().getReason()).isEqualTo("InSync");
    assertThat(directory.spaces.get("fleet").getTopology()).isEqualTo("torus");
    assertThat(directory.spaces.get("fleet").getTopologySettingsMap())
        .containsEntry("dimensions", "3");
  }

  @Test
  void anOutageIsReportedOnceAndHoldsUpDeletion() {
    start("fleet", "{}");
    directory.down = true;

    assertThat(reconciler.reconcile("fleet")).isEqualTo(Duration.ofSeconds(5));
    assertThat(ready().getReason()).isEqualTo("DirectoryUnavailable");
    assertThat(cluster.writesDuring(this::reconcileTenTimes)).isZero();
    assertThat(reconciler.remove("fleet")).isFalse();

    directory.down = false;
    assertThat(reconciler.remove("fleet")).isTrue();
    assertThat(directory.spaces).isEmpty();
    assertThat(reconciler.remove("fleet")).isTrue();
  }

  @Test
  void aRetainedSpaceOutlivesItsResource() {
    start("fleet", "deletionPolicy: Retain");

    assertThat(reconciler.remove("fleet")).isTrue();
    assertThat(directory.spaces).containsKey("fleet");
  }

  @Test
  void theDefaultSpaceIsClearedRatherThanDeleted() {
    start("default", "properties: {level: debug}");

    assertThat(reconciler.remove("default")).isTrue();
    assertThat(directory.spaces.get("default").getPropertiesMap()).isEmpty();
  }

  private void start(String name, String spec) {
    cluster.create(Space.class, name, spec);
    reconciler.reconcile(name);
  }

  private void reconcileTenTimes() {
    for (int i = 0; i < 10; i++) {
      cluster.pass(Duration.ofSeconds(30));
      reconciler.reconcile("fleet");
    }
  }

  private Condition ready() {
    return cluster.ready(Space.class, "fleet");
  }
}
