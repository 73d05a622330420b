package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.e2e.rig.Cli;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DownwardVolume;
import dev.earshot.e2e.rig.FleetDataSet;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.JavaProcess;
import dev.earshot.e2e.rig.LogFolder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class CommandLineIT {
  private static final int DONE = 0;
  private static final int FAILED = 1;
  private static final int BAD_INPUT = 2;

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @TempDir Path dir;
  private Cli cli;

  @BeforeEach
  void prepare() {
    cli = new Cli(rig, dir);
  }

  @Test
  void theDemoChecksOutAndLeavesNoProcess() throws IOException {
    Optional<String> fleet = FleetDataSet.real().map(data -> data.fleetFile().toString());

    JavaProcess demo =
        fleet.isPresent() ? cli.run(DONE, "demo", "--members", fleet.get()) : cli.run(DONE, "demo");

    assertThat(demo.lastLine().get("differences").asInt()).isZero();
    assertThat(demo.lastLine().get("deliveries").asInt()).isPositive();
    assertThat(demo.children()).hasSizeGreaterThanOrEqualTo(7).noneMatch(ProcessHandle::isAlive);
    rig.report(
        "%s members, %s deliveries, 0 differences, 0 processes left"
            .formatted(demo.lines().get(0).get("members"), demo.lastLine().get("deliveries")));
  }

  @Test
  void aClusterFromUpServesEachCommandAndLogsNoError() throws IOException {
    LogFolder logs = rig.watch(dir.resolve("cluster/logs"));
    int port = fourFreePorts();
    JavaProcess up =
        cli.start(
            "up",
            "--peers",
            "2",
            "--port",
            "" + port,
            "--opax-port",
            "" + (port + 2),
            "--dir",
            dir + "/cluster");
    JsonNode cluster = up.awaitFirstLine();
    assertThat(cluster.get("services").findValuesAsText("name"))
        .containsExactlyInAnyOrder("bootstrap-directory", "space-directory", "sync-cache");
    List<String> peers = cluster.get("peers").findValuesAsText("address");
    assertThat(cluster.get("peers").findValuesAsText("opax"))
        .containsExactly("127.0.0.1:" + (port + 2), "127.0.0.1:" + (port + 3))
        .noneMatch(address -> isFree(Integer.parseInt(address.substring("127.0.0.1:".length()))));
    cli.usePeer(peers.get(0));

    publishAndSubscribe(peers.get(1));
    serveAndQuery(peers.get(1));
    manageASpace();
    followLabelsAndPipeLines(peers.get(1));

    assertThat(cli.run(DONE, "status").lastLine().get("healthy").asBoolean()).isTrue();

    up.terminate().assertExits(DONE);
    assertThat(up.children())
        .noneMatch(ProcessHandle::isAlive)
        .extracting(child -> String.valueOf(child.pid()))
        .containsAll(cluster.findValuesAsText("pid"));
    assertThat(cli.run(FAILED, "pub", "anyone?").errors()).contains("no peer at " + peers.get(0));
    assertThat(logs.lineCount()).isPositive();
    assertThat(logs.alarmingLines()).isEmpty();
    rig.report(
        "%d commands; no error, export or stack trace in %d lines of logs"
            .formatted(cli.runs(), logs.lineCount()));
  }

  private void publishAndSubscribe(String otherPeer) throws IOException {
    cli.run(DONE, "pub", "before", "--retain", "10m");
    JavaProcess sub =
        cli.start(
            "sub", "--peer", otherPeer, "--attr", "gpu", "--from", "earliest", "--count", "2");
    assertThat(sub.awaitFirstLine().get("event").asText()).isEqualTo("ready");

    JsonNode receipt = cli.run(DONE, "pub", "after", "--audience", "gpu", "--wait").lastLine();

    assertThat(receipt.get("delivered").asInt()).isOne();
    assertThat(
            sub.assertExits(DONE).lines().stream()
                .flatMap(l -> l.findValuesAsText("text").stream()))
        .containsExactlyInAnyOrder("before", "after");
    assertThat(cli.run(BAD_INPUT, "pub", "--audience", "gpu &").errors()).contains("column");
  }

  private void serveAndQuery(String otherPeer) throws IOException {
    Path stock = Files.writeString(dir.resolve("stock.csv"), "item,count\nbolt,7\nnut,0\n");
    JavaProcess serve =
        cli.start("serve", "--peer", otherPeer, "--records", stock.toString(), "--name", "a");
    assertThat(serve.awaitFirstLine()).isEqualTo(json("{'ready':true}"));

    assertThat(cli.run(DONE, "query", "count > 0").lines())
        .containsExactly(
            json("{'from':'a','record':{'item':'bolt','count':7}}"),
            json("{'asked':1,'answered':1,'complete':true,'missing':[],'unreachable':[]}"));
    assertThat(cli.run(FAILED, "query", "count > 0", "--max-hops", "0").lastLine().get("limited"))
        .isEqualTo(json("true"));
    serve.terminate().assertExits(DONE);
  }

  private void followLabelsAndPipeLines(String otherPeer) throws IOException {
    var volume = new DownwardVolume(dir.resolve("podinfo")).write("track=\"canary\"");
    String labels = volume.labels().toString();
    JavaProcess sub =
        cli.start("sub", "--peer", otherPeer, "--labels-file", labels, "--count", "2");
    JavaProcess serve =
        cli.start("serve", "--records", dir + "/stock.csv", "--labels-file", labels);
    sub.awaitFirstLine();
    serve.awaitFirstLine();

    volume.write("track=\"stable\"");
    await("the new labels")
        .until(() -> sub.errors().contains("stable") && serve.errors().contains("stable"));

    List<JsonNode> members = cli.run(DONE, "members", "--audience", "track=stable").lines();
    assertThat(members).hasSize(3).endsWith(json("{'total':2,'complete':true,'unreachable':[]}"));
    cli.pipe("one\ntwo\n", "pub", "--audience", "track=stable").assertExits(DONE);
    assertThat(
            sub.assertExits(DONE).lines().stream()
                .flatMap(l -> l.findValuesAsText("text").stream()))
        .containsExactly("one", "two");
    serve.terminate().assertExits(DONE);
  }

  private void manageASpace() throws IOException {
    cli.run(DONE, "space", "create", "fleet", "--group", "prod/eu", "--keyword", "gpus");
    cli.run(FAILED, "space", "create", "fleet");
    cli.run(DONE, "space", "set", "fleet", "--property", "log=debug", "--uri", "opax://A/b");
    cli.run(DONE, "space", "set", "fleet", "--topology", "multiring");
    assertThat(cli.run(DONE, "space", "ls", "prod").lines())
        .hasSize(1)
        .isEqualTo(cli.run(DONE, "space", "search", "gpus").lines());
    JsonNode info = cli.run(DONE, "space", "info", "fleet").lastLine();
    assertThat(info.get("properties")).isEqualTo(json("{'log':'debug'}"));
    assertThat(info.get("uri").asText()).isEqualTo("opax://a/b");
    assertThat(info.get("topology").asText()).isEqualTo("multiring");
    assertThat(info.get("joined")).hasSize(2);
    cli.run(DONE, "space", "rm", "fleet");
    assertThat(cli.run(FAILED, "pub", "--space", "fleet").errors()).contains("fleet");
  }

  private static JsonNode json(String singleQuoted) {
    return Http.json(singleQuoted.replace('\'', '"'));
  }

  /** Below the ports that local clusters choose for themselves, and the ephemeral ones. */
  private static int fourFreePorts() {
    return ThreadLocalRandom.current()
        .ints(1_000, 15_000, 19_000)
        .filter(port -> IntStream.range(port, port + 4).allMatch(CommandLineIT::isFree))
        .findFirst()
        .orElseThrow();
  }

  private static boolean isFree(int port) {
    try (var socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
      return socket.isBound();
    } catch (IOException inUse) {
      return false;
    }
  }
}
