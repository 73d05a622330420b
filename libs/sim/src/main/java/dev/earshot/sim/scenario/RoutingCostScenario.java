package dev.earshot.sim.scenario;

import dev.earshot.model.match.Filter;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SubscriptionTemplate;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Value;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;

/**
 * Measures what it costs to route by topics or filters, without faults and with one member a peer.
 */
public final class RoutingCostScenario {
  private static final long SPACING = VirtualTime.millis(10);

  private final SimCluster cluster;
  private final ScenarioRunner runner;
  private final RandomChoices choices;
  private final List<Map<String, Value>> records;
  private final List<String> texts;
  private List<SimPeer> peers = List.of();

  public RoutingCostScenario(
      TopologySpec topology, long seed, List<Map<String, Value>> records, List<String> texts) {
    this.cluster = new SimCluster(topology, NodeSettings.DEFAULTS, seed);
    this.runner = new ScenarioRunner(cluster);
    this.choices = new RandomChoices(cluster.newRandom());
    this.records = records;
    this.texts = texts;
  }

  /** Members subscribe with the filters in turn, and as many records as filters are published. */
  public ScenarioResult publish() {
    return play(
        member -> subscribe(member, SubscriptionTemplate.everything().filter(textOf(member))),
        message ->
            choices
                .oneOf(peers)
                .publish(
                    MessageTemplate.live()
                        .fields(records.get(message % records.size()))
                        .withReceipt()));
  }

  /** The texts are topics: members subscribe to them in turn, and each is published once. */
  public ScenarioResult publishByTopic() {
    return play(
        member -> subscribe(member, SubscriptionTemplate.everything().topic(textOf(member))),
        message ->
            choices
                .oneOf(peers)
                .publish(MessageTemplate.live().topic(texts.get(message)).withReceipt()));
  }

  /** Each member advertises its own record, and each filter is asked once. */
  public ScenarioResult query() {
    return play(this::advertise, query -> choices.oneOf(peers).query(texts.get(query), ""));
  }

  private String textOf(int member) {
    return texts.get(member % texts.size());
  }

  private void subscribe(int member, SubscriptionTemplate subscription) {
    cluster.newSubscriber("s" + member, subscription).connect(peers.get(member));
  }

  private void advertise(int member) {
    Map<String, Value> fields = records.get(member);
    Advertisement advertisement =
        Advertisement.newBuilder()
            .setName("a" + member)
            .setFilter(Filter.describing(List.of(fields)).toString())
            .build();
    DataRecord record = DataRecord.newBuilder().putAllFields(fields).build();
    cluster.newAdvertiser(advertisement, List.of(record)).connect(peers.get(member));
  }

  private ScenarioResult play(IntConsumer addMember, IntConsumer send) {
    return runner.report(() -> script(addMember, send));
  }

  private void script(IntConsumer addMember, IntConsumer send) {
    peers = runner.grow(records.size());
    for (int member = 0; member < peers.size(); member++) {
      addMember.accept(member);
    }
    runner.settle();
    for (int i = 0; i < texts.size(); i++) {
      send.accept(i);
      cluster.pass(SPACING);
    }
    runner.settle();
    runner.surveyWhole(choices.oneOf(peers));
  }
}
