package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.Row;
import dev.earshot.wire.gossip.RowChange;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Maps topics to the peers that head their groups, or claim to. It keeps a running fingerprint for
 * the audit, and computes the changes that peers send each other.
 */
final class GroupHeadMap {
  /** A change that replaces every row must still fit in one control message. */
  private static final int FULL_BYTES = 480 << 10;

  private final Map<String, Row> byTopic = new LinkedHashMap<>();
  private long fingerprint;
  private int bytes;

  @Nullable Peer headOf(String topic) {
    Row row = byTopic.get(topic);
    return row == null ? null : row.getHead();
  }

  List<String> topics() {
    return List.copyOf(byTopic.keySet());
  }

  int size() {
    return byTopic.size();
  }

  long fingerprint() {
    return fingerprint;
  }

  /** The root topic always fits, as it serves the subscriptions whose own groups do not. */
  boolean hasRoomFor(String topic) {
    return bytes < FULL_BYTES || topic.equals(TopicHierarchy.ROOT) || byTopic.containsKey(topic);
  }

  RowChange whole() {
    return RowChange.newBuilder().addAllPut(byTopic.values()).build();
  }

  void apply(RowChange change) {
    change.getRemovedList().forEach(topic -> count(byTopic.remove(topic), -1));
    for (Row row : change.getPutList()) {
      count(byTopic.put(row.getTopic(), row), -1);
      count(row, 1);
    }
  }

  /** Sets one row, or removes it if the head is null. Appends any difference to {@code change}. */
  void set(String topic, @Nullable Peer head, RowChange.Builder change) {
    if (Objects.equals(head, headOf(topic))) {
      return;
    }
    RowChange.Builder step = RowChange.newBuilder();
    if (head == null) {
      step.addRemoved(topic);
    } else {
      step.addPut(Row.newBuilder().setTopic(topic).setHead(head));
    }
    apply(step.build());
    change.mergeFrom(step.build());
  }

  /** Replaces all the rows, and returns the difference. */
  RowChange replaceAll(RowChange whole) {
    RowChange.Builder change = RowChange.newBuilder();
    Set<String> gone = new LinkedHashSet<>(byTopic.keySet());
    for (Row row : whole.getPutList()) {
      gone.remove(row.getTopic());
      set(row.getTopic(), row.getHead(), change);
    }
    gone.forEach(topic -> set(topic, null, change));
    return change.build();
  }

  private void count(@Nullable Row row, int sign) {
    if (row != null) {
      fingerprint += sign * Fingerprint.of(row.getTopic(), row.getHead().getId());
      bytes += sign * row.getSerializedSize();
    }
  }
}
