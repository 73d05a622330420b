package dev.earshot.sim.scenario;

import dev.earshot.model.match.Filter;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.history.Time;
import dev.earshot.sim.world.Interest;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.World;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Value;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;

/** What it costs to route by filters or topics, without faults and on one peer for each record. */
public final class FilterTrial {
  private static final long SPACING = Time.millis(10);

  private final World world;
  private final Run run;
  private final Dice dice;
  private final List<Map<String, Value>> records;
  private final List<String> texts;
  private List<SimPeer> peers = List.of();

  public FilterTrial(
      TopologySpec topology, long seed, List<Map<String, Value>> records, List<String> texts) {
    this.world = new World(topology, NodeSettings.DEFAULTS, seed);
    this.run = new Run(world);
    this.dice = new Dice(world.newRandom());
    this.records = records;
    this.texts = texts;
  }

  /** Members subscribe with the filters in turn, and as many records as filters are published. */
  public Report publish() {
    return play(
        member -> subscribe(member, Interest.everything().filter(textOf(member))),
        message ->
            dice.oneOf(peers)
                .publish(Post.live().fields(records.get(message % records.size())).withReceipt()));
  }

  /** The texts are topics: members subscribe to them in turn, and each is published once. */
  public Report publishByTopic() {
    return play(
        member -> subscribe(member, Interest.everything().topic(textOf(member))),
        message -> dice.oneOf(peers).publish(Post.live().topic(texts.get(message)).withReceipt()));
  }

  /** Each member advertises its own record, and each filter is asked once. */
  public Report query() {
    return play(this::advertise, query -> dice.oneOf(peers).query(texts.get(query), ""));
  }

  private String textOf(int member) {
    return texts.get(member % texts.size());
  }

  private void subscribe(int member, Interest interest) {
    world.newSubscriber("s" + member, interest).connect(peers.get(member));
  }

  private void advertise(int member) {
    Map<String, Value> fields = records.get(member);
    Advertisement advertisement =
        Advertisement.newBuilder()
            .setName("a" + member)
            .setFilter(Filter.describing(List.of(fields)).toString())
            .build();
    DataRecord record = DataRecord.newBuilder().putAllFields(fields).build();
    world.newResponder(advertisement, List.of(record)).connect(peers.get(member));
  }

  private Report play(IntConsumer addMember, IntConsumer send) {
    return run.report(() -> script(addMember, send));
  }

  private void script(IntConsumer addMember, IntConsumer send) {
    peers = run.grow(records.size());
    for (int member = 0; member < peers.size(); member++) {
      addMember.accept(member);
    }
    run.settle();
    for (int i = 0; i < texts.size(); i++) {
      send.accept(i);
      world.pass(SPACING);
    }
    run.settle();
    run.surveyWhole(dice.oneOf(peers));
  }
}
