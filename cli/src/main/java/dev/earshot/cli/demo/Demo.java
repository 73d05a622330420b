package dev.earshot.cli.demo;

import static java.util.stream.Collectors.joining;

import com.google.protobuf.Duration;
import dev.earshot.cli.demo.DemoClients.Subscriber;
import dev.earshot.cli.input.InMemoryQueryResponder;
import dev.earshot.cli.input.MemberRow;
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

/** Runs the demo's steps in order: audiences, topics and filters, a query, a crash and a replay. */
public final class Demo {
  private static final String COMMANDS = "commands";
  private static final int RETAINED_MESSAGES = 40;
  private static final int DIFFERENCES_SHOWN = 10;

  private final LocalCluster cluster;
  private final List<MemberRow> fleet;
  private final SampleExpressions expressions;
  private final DemoDeliveryChecker checker;
  private final DemoClients clients;
  private final BiConsumer<Map<String, ?>, String> output;
  private final List<Subscriber> members = new ArrayList<>();
  private String heading = "";

  private Demo(
      LocalCluster cluster,
      List<MemberRow> fleet,
      DemoDeliveryChecker checker,
      DemoClients clients,
      BiConsumer<Map<String, ?>, String> output) {
    this.cluster = cluster;
    this.fleet = fleet;
    this.expressions = new SampleExpressions(fleet);
    this.checker = checker;
    this.clients = clients;
    this.output = output;
  }

  /** Runs on a started cluster, and returns whether every delivery and reply was correct. */
  public static boolean run(
      LocalCluster cluster, List<MemberRow> fleet, BiConsumer<Map<String, ?>, String> output) {
    DemoDeliveryChecker checker = new DemoDeliveryChecker();
    try (DemoClients clients = new DemoClients(cluster, checker)) {
      Demo demo = new Demo(cluster, fleet, checker, clients, output);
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
      members.add(clients.subscribe(members.size(), commandsFor(member).setName(member.name())));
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
    startSection("A publisher says who a message is for, and learns how many got it.");
    for (String audience : expressions.audiences()) {
      PublishResponse receipt = clients.publishForReceipt(command(audience)).join();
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
    startSection("A subscriber says what it wants. Each member's fields go out as a report.");
    String filter = expressions.filter().toString();
    Subscriber all = clients.subscribe(1, watcher(SampleExpressions.REPORTS));
    Subscriber some = clients.subscribe(2, watcher(expressions.busiestTopic()));
    Subscriber filtered =
        clients.subscribe(3, watcher(SampleExpressions.REPORTS).setFilter(filter));
    fleet.stream()
        .map(m -> Message.newBuilder().setTopic(expressions.topicOf(m)).putAllFields(m.fields()))
        .map(clients::publishForReceipt)
        .toList()
        .forEach(CompletableFuture::join);
    DemoClients.awaitOrGiveUp(checker::isSettled);
    showReceived("topic", SampleExpressions.REPORTS, all);
    showReceived("topic", expressions.busiestTopic(), some);
    showReceived("filter", filter, filtered);
  }

  private void query() {
    startSection(
        "A query knows when everyone has answered. Each peer's members' fields are one table.");
    Filter filter = expressions.filter();
    List<DataRecord> due = new ArrayList<>();
    int peers = cluster.peers().size();
    for (int peer = 0; peer < Math.min(peers, fleet.size()); peer++) {
      InMemoryQueryResponder table =
          new InMemoryQueryResponder(
              IntStream.iterate(peer, i -> i < fleet.size(), i -> i + peers)
                  .mapToObj(
                      i -> DataRecord.newBuilder().putAllFields(fleet.get(i).fields()).build())
                  .toList());
      Advertisement.Builder advertisement =
          Advertisement.newBuilder()
              .setName("table-" + peer)
              .setFilter(table.describe().toString());
      clients.client(peer).advertise(advertisement.build(), table);
      due.addAll(table.matching(filter));
    }
    List<DataRecord> found = new ArrayList<>();
    QueryRequest request = QueryRequest.newBuilder().setFilter(filter.toString()).build();
    QuerySummary summary =
        clients.client(1).query(request, answer -> found.addAll(answer.getRecordsList()));
    checker.checkQuery(summary, found, due);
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
    String audience = expressions.audiences().get(0);
    startSection(
        "%d retained messages go to %s. Halfway, %s gets SIGKILL."
            .formatted(RETAINED_MESSAGES, orElse(audience, "everyone"), victim));
    List<Subscriber> displaced =
        members.stream().filter(m -> m.peer().equals(victim.name())).toList();
    DemoClients.awaitOrGiveUp(checker::isSettled);
    int before = deliveriesTo(displaced);
    for (int i = 0; i < RETAINED_MESSAGES; i++) {
      if (i == RETAINED_MESSAGES / 2) {
        victim.kill();
      }
      clients.publish(command(audience).setRetain(Duration.newBuilder().setSeconds(600)));
    }
    DemoClients.awaitOrGiveUp(
        () ->
            displaced.stream().noneMatch(m -> m.peer().equals(victim.name()))
                && checker.isSettled());
    List<String> newPeers =
        displaced.stream()
            .map(Subscriber::peer)
            .filter(peer -> !peer.equals(victim.name()))
            .toList();
    int caughtUp = deliveriesTo(displaced) - before;
    show(
        ApiJson.object(
            "step",
            "crash",
            "killed",
            victim.name(),
            "resumed",
            newPeers.size(),
            "delivered",
            caughtUp),
        newPeers.size(),
        "members   resumed on %s by themselves; %,d deliveries reached them"
            .formatted(
                orElse(newPeers.stream().distinct().sorted().collect(joining(" and ")), "no peer"),
                caughtUp));
    joinLate(Audience.parse(audience));
  }

  private void joinLate(Audience audience) {
    MemberRow selected =
        fleet.stream().filter(m -> audience.selects(m.attributes())).findFirst().orElseThrow();
    Subscriber late =
        clients.subscribe(2, commandsFor(selected).setName("latecomer").setFrom("earliest"));
    DemoClients.awaitOrGiveUp(checker::isSettled);
    int replayed = checker.deliveries(late.log());
    show(
        ApiJson.object("step", "replay", "replayed", replayed),
        replayed,
        "replayed  to a member that joins only now, from earliest");
  }

  private boolean verdict() {
    // One last message to everyone. Its receipt shows that all members are back, and any duplicates
    // get time to arrive.
    clients.publishForReceipt(command("")).join();
    DemoClients.awaitOrGiveUp(checker::isSettled);
    List<String> differences = checker.differences();
    List<String> shown = differences.stream().limit(DIFFERENCES_SHOWN).toList();
    output.accept(
        ApiJson.object(
            "step",
            "verdict",
            "ok",
            differences.isEmpty(),
            "deliveries",
            checker.deliveries(),
            "differences",
            differences.size(),
            "examples",
            shown),
        differences.isEmpty()
            ? "\nAll %,d deliveries and every receipt match the rule: none lost, doubled or astray.\nNext: `earshot up`, then `earshot sub` and `earshot pub hello --wait`."
                .formatted(checker.deliveries())
            : "\nFAILED: %,d differences from the rule, such as:\n  %s"
                .formatted(differences.size(), String.join("\n  ", shown)));
    return differences.isEmpty();
  }

  private void startSection(String text) {
    heading = "\n" + text + "\n";
  }

  private void show(Map<String, ?> json, long number, String text) {
    output.accept(json, heading + "%,7d %s".formatted(number, text));
    heading = "";
  }

  private void showReceived(String kind, String expression, Subscriber subscriber) {
    int received = checker.deliveries(subscriber.log());
    show(
        ApiJson.object("step", kind, kind, expression, "received", received),
        received,
        "reports   " + kind + " " + orElse(expression, "(none)"));
  }

  private int deliveriesTo(List<Subscriber> subscribers) {
    return subscribers.stream().map(Subscriber::log).mapToInt(checker::deliveries).sum();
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
