package dev.earshot.e2e.release;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.Cli;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.JavaProcess;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.v1.Message;
import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/**
 * The release's client jar, command line and Java examples, each in JVMs that have none of today's
 * classes, against today's peers.
 */
@Tag("slow")
@Tag("release")
class ReleasedClientsIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();
  @TempDir Path dir;
  private SpaceFixture fixture;

  @BeforeEach
  void startTodaysPeers() {
    fixture = rig.sharedCluster(3);
    assertThat(fixture.peers()).noneMatch(Release::isRunBy);
    rig.watch(dir);
  }

  @Test
  void theClientJarPassesATourOfItsApi() throws IOException, URISyntaxException {
    List<Path> classPath = new ArrayList<>(Release.jars());
    classPath.add(
        Path.of(Assertions.class.getProtectionDomain().getCodeSource().getLocation().toURI()));
    // Java compiles a source file that it is given, here against the release's jars.
    Path source =
        ClusterRig.ROOT.resolve(
            "e2e/src/test/java/" + ClientTour.class.getName().replace('.', '/') + ".java");

    JavaProcess tour = java("tour", classPath, addresses(0, 1), source.toString()).assertExits(0);

    assertThat(tour.output())
        .singleElement()
        .asString()
        .startsWith(Release.root().toRealPath().toString());
  }

  @Test
  void theCommandLineDoesEachKindOfWork() throws IOException {
    Cli cli = new Cli(rig, dir.resolve("cli"), Release.root());
    cli.usePeer(addresses(0));
    String other = "--peer=" + addresses(1);
    String space = "--space=fleet";
    Path stock = Files.writeString(dir.resolve("stock.csv"), "item,count\nbolt,7\nnut,0\n");

    cli.run(0, "space", "create", "fleet", "--topology=content", "--property=log=debug");
    cli.run(0, "pub", space, "before", "--retain=10m", "--field=n=3");
    JavaProcess sub = cli.start("sub", space, other, "--attr=gpu", "--from=earliest", "--count=5");
    JavaProcess serve = cli.start("serve", space, other, "--name=a", "--records=" + stock);
    sub.awaitFirstLine();
    serve.awaitFirstLine();

    JavaProcess members = cli.start("members", space);
    JavaProcess query = cli.start("query", space, "count > 0");
    JavaProcess status = cli.start("status");
    JavaProcess info = cli.start("space", "info", "fleet");
    assertThat(members.assertExits(0).lines())
        .hasSize(3)
        .endsWith(json("{'total':2,'complete':true,'unreachable':[]}"));
    assertThat(query.assertExits(0).lines())
        .containsExactly(
            json("{'from':'a','record':{'item':'bolt','count':7}}"),
            json("{'asked':1,'answered':1,'complete':true,'missing':[],'unreachable':[]}"));
    assertThat(status.assertExits(0).lastLine().get("healthy")).isEqualTo(json("true"));
    assertThat(info.assertExits(0).lastLine().get("topology").asText()).isEqualTo("content");
    assertThat(info.lastLine().get("joined")).hasSize(3);

    JsonNode receipt = cli.run(0, "pub", space, "after", "--audience=gpu", "--wait").lastLine();
    assertThat(receipt.get("delivered").asInt()).isOne();
    cli.pipe("one\ntwo\nthree\n", "pub", space).assertExits(0);
    List<JsonNode> events = sub.assertExits(0).lines();
    assertThat(events.stream().flatMap(event -> event.findValuesAsText("text").stream()))
        .containsExactly("before", "after", "one", "two", "three");
    assertThat(events.stream().flatMap(event -> event.findValues("properties").stream()))
        .containsExactly(json("{'log':'debug'}"));

    serve.terminate().assertExits(0);
    cli.run(0, "space", "rm", "fleet");
    assertThat(cli.run(1, "pub", space, "late").errors()).contains("fleet");
    rig.report(cli.runs() + " commands");
  }

  @Test
  void theJavaExamplesTalkToTodaysClientAndOutliveTheirPeer() throws IOException {
    SpaceFixture inDefault = fixture.inSpace("default");
    EarshotClient today = inDefault.on(2);
    JavaProcess subscribe = example("Subscribe", addresses(0, 1));
    JavaProcess answer = example("Answer", addresses(1));
    subscribe.awaitOutput("ready on " + fixture.peer(0));
    answer.awaitOutput("ready on " + fixture.peer(1));

    assertThat(example("Publish", addresses(2), "from the release").assertExits(0).output())
        .containsExactly("delivered to 1");
    subscribe.awaitOutput("message: from the release");
    assertThat(inDefault.completeQuery(today, "stock > 100").records())
        .map(record -> record.getFieldsOrThrow("item").getStringValue())
        .containsExactly("bolt");

    fixture.peer(0).kill();
    today.publish(config("during the move"));
    subscribe.awaitOutput("ready on " + fixture.peer(1));
    today.publish(config("after the move"));
    subscribe.awaitOutput("message: after the move");

    assertThat(subscribe.output())
        .containsOnlyOnce("gap: GAP_REASON_RECONNECTED")
        .filteredOn(line -> line.startsWith("message: "))
        .containsExactly(
            "message: from the release", "message: during the move", "message: after the move");
  }

  private JavaProcess example(String name, String peers, String... arguments) throws IOException {
    List<Path> classPath = new ArrayList<>(Release.jars());
    classPath.add(Release.root().resolve("examples/java/target/classes"));
    return java(name, classPath, peers, "example." + name, arguments);
  }

  private JavaProcess java(
      String name, List<Path> classPath, String peers, String program, String... arguments)
      throws IOException {
    String joined = classPath.stream().map(Path::toString).collect(joining(File.pathSeparator));
    List<String> command = new ArrayList<>(List.of("-cp", joined, program));
    command.addAll(List.of(arguments));
    return JavaProcess.start(rig, dir.resolve(name), peers, "", command);
  }

  private String addresses(Integer... peers) {
    return List.of(peers).stream().map(n -> fixture.peer(n).address()).collect(joining(","));
  }

  private static Message config(String text) {
    return Messages.retained().setTopic("config").setPayload(ByteString.copyFromUtf8(text)).build();
  }

  private static JsonNode json(String singleQuoted) {
    return Http.json(singleQuoted.replace('\'', '"'));
  }
}
