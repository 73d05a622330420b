package dev.earshot.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class LocalClusterTest {
  @TempDir Path root;
  private LocalCluster.Builder builder;

  @BeforeEach
  void installFakeServices() throws IOException {
    FakeService.install(root);
    builder = LocalCluster.builder().root(root).peers(1);
  }

  @AfterEach
  void noProcessIsLeft() {
    assertThat(ProcessHandle.current().descendants()).isEmpty();
  }

  @Test
  @Tag("slow")
  void aTemporaryClusterLeavesNothingEvenWithAFrozenProcess() {
    Path dir;
    try (LocalCluster cluster = builder.build().start()) {
      dir = cluster.dir();
      assertThat(cluster.processes())
          .allMatch(ClusterProcess::isReady)
          .extracting(ClusterProcess::name)
          .containsExactly("bootstrap-directory", "space-directory", "sync-cache", "peer-0");
      cluster.peer(0).freeze();
    }
    assertThat(dir).doesNotExist();
  }

  @Test
  void aGivenDirectoryIsKeptAndServesOneClusterAtATime() throws IOException {
    Path dir = root.resolve("kept");
    try (LocalCluster cluster = builder.dir(dir).build()) {
      cluster.service(SupportingService.SYNC_CACHE).start().awaitReady().freeze();
      Files.writeString(dir.resolve("data/store"), "precious");
      assertThatThrownBy(builder::build).hasMessageContaining("in use by another cluster");
    }
    builder.build().close();
    assertThat(dir.resolve("data/store")).hasContent("precious");
  }

  @Test
  @Tag("slow")
  void oneProcessCanBeFrozenStoppedKilledAndRestarted() {
    try (LocalCluster cluster = builder.build()) {
      ClusterProcess peer = cluster.peer(0).start().awaitReady();
      peer.freeze();
      assertThat(peer.isReady()).isFalse();
      peer.thaw();
      peer.awaitReady().freeze();
      peer.stop();
      assertThat(peer.onExit().join()).isEqualTo(143);
      peer.restart().kill();
      assertThat(peer.onExit().join()).isEqualTo(137);
    }
  }

  @Test
  void aProcessThatDiesIsReportedWithItsLog() {
    try (LocalCluster cluster = builder.build()) {
      cluster.service(SupportingService.SYNC_CACHE).property("broken", "true");
      assertThatThrownBy(cluster::start)
          .hasMessageContainingAll("sync-cache exited with code 1", "the store is damaged");
    }
  }

  @Test
  void aPortInUseIsReportedBeforeAnythingStarts() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        LocalCluster cluster = builder.firstPort(taken.getLocalPort()).build()) {
      assertThatThrownBy(cluster::start)
          .hasMessageContaining("port " + taken.getLocalPort() + " for peer-0 is in use");
      assertThat(cluster.processes()).noneMatch(ClusterProcess::isAlive);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"TERM", "KILL"})
  @Tag("slow")
  void theProcessesEndWithTheJvmThatStartedThem(String signal) throws Exception {
    Process owner =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                "-Dearshot.root=" + root,
                Owner.class.getName())
            .start();
    Path dir = Path.of(owner.inputReader(UTF_8).readLine());
    List<ProcessHandle> children = owner.children().toList();

    new ProcessBuilder("sh", "-c", "kill -s " + signal + " " + owner.pid()).start().waitFor();
    owner.waitFor();
    if (signal.equals("KILL")) {
      await().until(() -> children.stream().noneMatch(LocalClusterTest::isRunning));
    }

    assertThat(children).hasSize(5).noneMatch(LocalClusterTest::isRunning);
    assertThat(dir).doesNotExist();
  }

  /** In a container, an orphan that has ended may stay a zombie, which has no command. */
  private static boolean isRunning(ProcessHandle process) {
    return process.isAlive() && process.info().command().isPresent();
  }

  /** Starts a cluster, and never closes it. */
  static final class Owner {
    public static void main(String[] args) throws IOException {
      LocalCluster cluster = LocalCluster.builder().peers(1).build().start();
      cluster.peer(0).freeze();
      System.out.println(cluster.dir());
      System.in.readAllBytes();
    }
  }
}
