package dev.earshot.cli.demo;

import static java.util.stream.Collectors.joining;

import com.google.protobuf.Duration;
import dev.earshot.cli.demo.DemoClients.Listener;
import dev.earshot.cli.input.MemberRow;
import dev.earshot.cli.input.RecordTable;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.SubscribeRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** The demo's scenes, in their order. */
public final class Demo {
  private static final String COMMANDS = "commands";
  private static final int RETAINED_MESSAGES = 40;
  private static final int DIFFERENCES_SHOWN = 10;

  private final LocalCluster cluster;
  private final List<MemberRow> fleet;
  private final SampleExpressions script;
  private final DemoDeliveryChecker ledger;
  private final DemoClients stage;
  private final BiConsumer<Map<String, ?>, String> output;
  private final List<Listener> members = new ArrayList<>();
  private String heading = "";

  private Demo(
      LocalCluster cluster,
      List<MemberRow> fleet,
      DemoDeliveryChecker ledger,
      DemoClients stage,
      BiConsumer<Map<String, ?>, String> output) {
    this.cluster = cluster;
    this.fleet = fleet;
    this.script = new SampleExpressions(fleet);
    this.ledger = ledger;
    this.stage = stage;
    this.output = output;
  }

  /** Runs on a started cluster, and returns whether everything was as the rule says. */
  public static boolean run(
      LocalCluster cluster, List<MemberRow> fleet, BiConsumer<Map<String, ?>, String> output) {
    DemoDeliveryChecker ledger = new DemoDeliveryChecker();
    try (DemoClients stage = new DemoClients(cluster, ledger)) {
      Demo demo = new Demo(cluster, fleet, ledger, stage, output);
      demo.attachMembers();
      demo.audiences();
      demo.topicsAndFilters();
      demo.query();
      demo.crashAndCatchUp();
      return demo.verdict();
    }
  }

  private void attachMembers() {
    for (MemberRow member : fleet) {
      members.add(stage.subscribe(members.size(), commandsFor(member).setName(member.name())));
    }
    int peers = cluster.peers().size();
    MemberRow example =
        fleet.stream()
            .filter(m -> m.attributes().asList().size() == 2)
            .findFirst()
            .orElse(fleet.get(0));
    output.accept(
        ApiJson.object("step", "members", "members", fleet.size(), "peers", peers),
        "%,d members are attached to %d peers. One is %s, with the attributes %s."
            .formatted(fleet.size(), peers, example.name(), example.attributes().asList()));
  }

  private void audiences() {
    scene("A publisher says who a message is for, and learns how many got it.");
    for (String audience : script.audiences()) {
      PublishResponse receipt = stage.publishForReceipt(command(audience)).join();
      show(
          ApiJson.object(
              "step",
              "audience",
              "audience",
              audience,
              "delivered",
              receipt.getDelivered(),
              "complete",
              receipt.getComplete()),
          receipt.getDelivered(),
          "got it    audience " + orElse(audience, "(everyone)"));
    }
  }

  private void topicsAndFilters() {
    scene("A subscriber says what it wants. Each member's fields go out as a report.");
    String filter = script.filter().toString();
    Listener all = stage.subscribe(1, watcher(SampleExpressions.REPORTS));
    Listener some = stage.subscribe(2, watcher(script.busiestTopic()));
    Listener picky = stage.subscribe(3, watcher(SampleExpressions.REPORTS).setFilter(filter));
    fleet.stream()
        .map(m -> Message.newBuilder().setTopic(script.topicOf(m)).putAllFields(m.fields()))
        .map(stage::publishForReceipt)
        .toList()
        .forEach(CompletableFuture::join);
    DemoClients.awaitOrGiveUp(ledger::isSettled);
    showReceived("topic", SampleExpressions.REPORTS, all);
    showReceived("topic", script.busiestTopic(), some);
    showReceived("filter", filter, picky);
  }

  private void query() {
    scene("A query knows when everyone has answered. Each peer's members' fields are one table.");
    Filter filter = script.filter();
    List<DataRecord> due = new ArrayList<>();
    int peers = cluster.peers().size();
    for (int peer = 0; peer < Math.min(peers, fleet.size()); peer++) {
      RecordTable table =
          new RecordTable(
              IntStream.iterate(peer, i -> i < fleet.size(), i -> i + peers)
                  .mapToObj(
                      i -> DataRecord.newBuilder().putAllFields(fleet.get(i).fields()).build())
                  .toList());
      Advertisement.Builder advertisement =
          Advertisement.newBuilder()
              .setName("table-" + peer)
              .setFilter(table.describe().toString());
      stage.client(peer).advertise(advertisement.build(), table);
      due.addAll(table.matching(filter));
    }
    List<DataRecord> found = new ArrayList<>();
    QueryRequest request = QueryRequest.newBuilder().setFilter(filter.toString()).build();
    QuerySummary summary =
        stage.client(1).query(request, answer -> found.addAll(answer.getRecordsList()));
    ledger.checkQuery(summary, found, due);
    show(
        ApiJson.object(
            "step",
            "query",
            "filter",
            request.getFilter(),
            "records",
            found.size(),
            "asked",
            summary.getAsked(),
            "answered",
            summary.getAnswered(),
            "complete",
            summary.getComplete()),
        found.size(),
        "records   query %s; %d of %d tables answered"
            .formatted(
                orElse(request.getFilter(), "(all)"), summary.getAnswered(), summary.getAsked()));
  }

  private void crashAndCatchUp() {
    ClusterProcess victim = cluster.peer(1);
    String audience = script.audiences().get(0);
    scene(
        "%d retained messages go to %s. Halfway, %s gets SIGKILL."
            .formatted(RETAINED_MESSAGES, orElse(audience, "everyone"), victim));
    List<Listener> stranded = members.stream().filter(m -> m.peer().equals(victim.name())).toList();
    DemoClients.awaitOrGiveUp(ledger::isSettled);
    int before = deliveriesTo(stranded);
    for (int i = 0; i < RETAINED_MESSAGES; i++) {
      if (i == RETAINED_MESSAGES / 2) {
        victim.kill();
      }
      stage.publish(command(audience).setRetain(Duration.newBuilder().setSeconds(600)));
    }
    DemoClients.awaitOrGiveUp(
        () ->
            stranded.stream().noneMatch(m -> m.peer().equals(victim.name())) && ledger.isSettled());
    List<String> refuges =
        stranded.stream().map(Listener::peer).filter(peer -> !peer.equals(victim.name())).toList();
    int caughtUp = deliveriesTo(stranded) - before;
    show(
        ApiJson.object(
            "step",
            "crash",
            "killed",
            victim.name(),
            "resumed",
            refuges.size(),
            "delivered",
            caughtUp),
        refuges.size(),
        "members   resumed on %s by themselves; %,d deliveries reached them"
            .formatted(
                orElse(refuges.stream().distinct().sorted().collect(joining(" and ")), "no peer"),
                caughtUp));
    joinLate(Audience.parse(audience));
  }

  private void joinLate(Audience audience) {
    MemberRow twin =
        fleet.stream().filter(m -> audience.selects(m.attributes())).findFirst().orElseThrow();
    Listener late = stage.subscribe(2, commandsFor(twin).setName("latecomer").setFrom("earliest"));
    DemoClients.awaitOrGiveUp(ledger::isSettled);
    int replayed = ledger.deliveries(late.account());
    show(
        ApiJson.object("step", "replay", "replayed", replayed),
        replayed,
        "replayed  to a member that joins only now, from earliest");
  }

  private boolean verdict() {
    // A roll call: its receipt shows that all are back, and stray copies get time to arrive.
    stage.publishForReceipt(command("")).join();
    DemoClients.awaitOrGiveUp(ledger::isSettled);
    List<String> differences = ledger.differences();
    List<String> shown = differences.stream().limit(DIFFERENCES_SHOWN).toList();
    output.accept(
        ApiJson.object(
            "step",
            "verdict",
            "ok",
            differences.isEmpty(),
            "deliveries",
            ledger.deliveries(),
            "differences",
            differences.size(),
            "examples",
            shown),
        differences.isEmpty()
            ? "\nAll %,d deliveries and every receipt match the rule: none lost, doubled or astray.\nNext: `earshot up`, then `earshot sub` and `earshot pub hello --wait`."
                .formatted(ledger.deliveries())
            : "\nFAILED: %,d differences from the rule, such as:\n  %s"
                .formatted(differences.size(), String.join("\n  ", shown)));
    return differences.isEmpty();
  }

  private void scene(String text) {
    heading = "\n" + text + "\n";
  }

  private void show(Map<String, ?> json, long number, String text) {
    output.accept(json, heading + "%,7d %s".formatted(number, text));
    heading = "";
  }

  private void showReceived(String kind, String expression, Listener listener) {
    int received = ledger.deliveries(listener.account());
    show(
        ApiJson.object("step", kind, kind, expression, "received", received),
        received,
        "reports   " + kind + " " + orElse(expression, "(none)"));
  }

  private int deliveriesTo(List<Listener> listeners) {
    return listeners.stream().map(Listener::account).mapToInt(ledger::deliveries).sum();
  }

  private static SubscribeRequest.Builder commandsFor(MemberRow member) {
    return SubscribeRequest.newBuilder()
        .setTopic(COMMANDS)
        .addAllAttributes(member.attributes().asList());
  }

  private static SubscribeRequest.Builder watcher(String topic) {
    return SubscribeRequest.newBuilder().setName("watcher of " + topic).setTopic(topic);
  }

  private static Message.Builder command(String audience) {
    return Message.newBuilder().setTopic(COMMANDS).setAudience(audience);
  }

  private static String orElse(String text, String ifEmpty) {
    return text.isEmpty() ? ifEmpty : text;
  }
}
