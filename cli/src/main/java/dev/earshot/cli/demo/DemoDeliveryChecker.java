package dev.earshot.cli.demo;

import dev.earshot.model.match.Audience;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.Topic;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QuerySummary;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Works out who should get each of the demo's messages, and compares that with what arrived. */
final class DemoDeliveryChecker {
  /** What one member should receive, and the ids that it has. Guarded by the checker's lock. */
  static final class MemberLog {
    private final String name;
    private final MessageSelector selector;
    private final List<Message> due = new ArrayList<>();
    private final List<String> received = new ArrayList<>();

    private MemberLog(String name, MessageSelector selector) {
      this.name = name;
      this.selector = selector;
    }

    private boolean selects(Message message, Audience audience) {
      return selector.selects(Topic.parse(message.getTopic()), audience, message.getFieldsMap());
    }
  }

  private final List<MemberLog> logs = new ArrayList<>();
  private final List<Message> retained = new ArrayList<>();
  private final List<String> wrongReplies = new ArrayList<>();

  /** Registers a member. One that replays should also get the retained messages so far. */
  synchronized MemberLog open(String name, MessageSelector selector, boolean replays) {
    MemberLog log = new MemberLog(name, selector);
    for (Message message : replays ? retained : List.<Message>of()) {
      if (log.selects(message, Audience.parse(message.getAudience()))) {
        log.due.add(message);
      }
    }
    logs.add(log);
    return log;
  }

  /** Notes a message that is about to be published, and returns how many members it selects. */
  synchronized int expect(Message message) {
    if (message.hasRetain()) {
      retained.add(message);
    }
    Audience audience = Audience.parse(message.getAudience());
    List<MemberLog> selected = logs.stream().filter(log -> log.selects(message, audience)).toList();
    selected.forEach(log -> log.due.add(message));
    return selected.size();
  }

  synchronized void received(MemberLog log, String id) {
    log.received.add(id);
  }

  synchronized void checkReceipt(PublishResponse receipt, int selected) {
    if (receipt.getDelivered() != selected || !receipt.getComplete()) {
      wrongReplies.add(
          "the receipt of %s says delivered %d and complete %b, but the rule selects %d"
              .formatted(receipt.getId(), receipt.getDelivered(), receipt.getComplete(), selected));
    }
  }

  synchronized void checkQuery(QuerySummary summary, List<DataRecord> found, List<DataRecord> due) {
    if (!summary.getComplete() || !tally(found).equals(tally(due))) {
      wrongReplies.add(
          "the query, with complete %b, found %d records that are not the %d that match"
              .formatted(summary.getComplete(), found.size(), due.size()));
    }
  }

  synchronized int deliveries(MemberLog log) {
    return log.received.size();
  }

  synchronized int deliveries() {
    return logs.stream().mapToInt(this::deliveries).sum();
  }

  /** Whether every member has received at least as many messages as it should. */
  synchronized boolean isSettled() {
    return logs.stream().allMatch(log -> log.received.size() >= log.due.size());
  }

  synchronized List<String> differences() {
    List<String> differences = new ArrayList<>(wrongReplies);
    logs.forEach(log -> compare(log, differences));
    return differences;
  }

  private static void compare(MemberLog log, List<String> differences) {
    Map<String, Integer> places = new HashMap<>();
    log.due.forEach(message -> places.put(message.getId(), places.size()));
    Set<String> seen = new HashSet<>();
    Map<List<?>, Integer> lastPlaces = new HashMap<>();
    for (String id : log.received) {
      Integer place = places.get(id);
      if (place == null) {
        differences.add(log.name + " got " + id + ", which does not select it");
      } else if (!seen.add(id)) {
        differences.add(log.name + " got " + id + " twice");
      } else if (lastPlaces.merge(orderKey(log.due.get(place)), place, Math::max) > place) {
        differences.add(log.name + " got " + id + " out of order");
      }
    }
    log.due.stream()
        .filter(message -> !seen.contains(message.getId()))
        .forEach(message -> differences.add(log.name + " did not get " + message.getId()));
  }

  private static List<?> orderKey(Message message) {
    return List.of(message.getTopic(), message.getAudience(), message.hasRetain());
  }

  private static Map<DataRecord, Integer> tally(List<DataRecord> records) {
    Map<DataRecord, Integer> counts = new HashMap<>();
    records.forEach(record -> counts.merge(record, 1, Integer::sum));
    return counts;
  }
}
