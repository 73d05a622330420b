package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;

import dev.earshot.sim.history.History;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.VirtualTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Says which messages are exempt from promises 2, 3 and 6: the live ones that {@code topic-gossip}
 * carries with {@code repair=false} for their topic. They may be missed without a gap.
 */
public final class BestEffortTopics {
  private static final String SETTING = "repair";

  /** Peers hear of a switch up to 5 s late, and use the old topology until the new one is built. */
  private static final long SWITCH_TIME = VirtualTime.seconds(25);

  private record Topology(long since, String name, Map<String, String> settings) {}

  private final List<Topology> topologies = new ArrayList<>();
  private final FaultAffectedPeriods unstable;

  BestEffortTopics(List<History.Entry> history, FaultAffectedPeriods unstable) {
    this.unstable = unstable;
    for (History.Entry entry : history) {
      if (entry.event() instanceof HistoryEvent.Created it) {
        topologies.add(new Topology(entry.at(), it.topology(), it.settings()));
      } else if (entry.event() instanceof HistoryEvent.Switched it) {
        topologies.add(new Topology(entry.at(), it.topology(), it.settings()));
      }
    }
  }

  /** Whether live messages on this topic are best effort. The most specific setting decides. */
  public static boolean includes(String topology, Map<String, String> settings, String topic) {
    if (!topology.equals("topic-gossip")) {
      return false;
    }
    List<String> segments = ReferenceMatcher.segments(topic);
    String repair = settings.getOrDefault(SETTING, "true");
    int longest = -1;
    for (Map.Entry<String, String> setting : settings.entrySet()) {
      if (setting.getKey().startsWith(SETTING + "@")) {
        List<String> above =
            ReferenceMatcher.segments(setting.getKey().substring(SETTING.length() + 1));
        if (above.size() > longest && ReferenceMatcher.covers(above, false, segments)) {
          longest = above.size();
          repair = setting.getValue();
        }
      }
    }
    return repair.equals("false");
  }

  /** Whether a topology that was in use while the message travelled makes it best effort. */
  boolean includes(MessageHistory message) {
    for (int i = 0; i < topologies.size() && !message.isRetained(); i++) {
      Topology topology = topologies.get(i);
      long replacedAt = i + 1 < topologies.size() ? topologies.get(i + 1).since() : NEVER;
      if (includes(topology.name(), topology.settings(), message.content.getTopic())
          && topology.since() <= unstable.settledAfter(message.at)
          && message.at <= unstable.settledAfter(replacedAt + SWITCH_TIME)) {
        return true;
      }
    }
    return false;
  }
}
