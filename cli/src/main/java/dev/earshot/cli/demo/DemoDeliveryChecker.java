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

/** Sets what happened against what the delivery rule says should have. */
final class DemoDeliveryChecker {
  /** One member's messages, by id. Guarded by the ledger. */
  static final class Account {
    private final String name;
    private final MessageSelector selector;
    private final List<Message> due = new ArrayList<>();
    private final List<String> received = new ArrayList<>();

    private Account(String name, MessageSelector selector) {
      this.name = name;
      this.selector = selector;
    }

    private boolean selects(Message message, Audience audience) {
      return selector.selects(Topic.parse(message.getTopic()), audience, message.getFieldsMap());
    }
  }

  private final List<Account> accounts = new ArrayList<>();
  private final List<Message> retained = new ArrayList<>();
  private final List<String> wrongReplies = new ArrayList<>();

  /** A member that replays is also due the retained messages so far. */
  synchronized Account open(String name, MessageSelector selector, boolean replays) {
    Account account = new Account(name, selector);
    for (Message message : replays ? retained : List.<Message>of()) {
      if (account.selects(message, Audience.parse(message.getAudience()))) {
        account.due.add(message);
      }
    }
    accounts.add(account);
    return account;
  }

  /** Notes a message that is about to be published, and returns how many members it selects. */
  synchronized int expect(Message message) {
    if (message.hasRetain()) {
      retained.add(message);
    }
    Audience audience = Audience.parse(message.getAudience());
    List<Account> selected =
        accounts.stream().filter(account -> account.selects(message, audience)).toList();
    selected.forEach(account -> account.due.add(message));
    return selected.size();
  }

  synchronized void received(Account account, String id) {
    account.received.add(id);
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

  synchronized int deliveries(Account account) {
    return account.received.size();
  }

  synchronized int deliveries() {
    return accounts.stream().mapToInt(this::deliveries).sum();
  }

  /** Nobody is still waiting for a message. */
  synchronized boolean isSettled() {
    return accounts.stream().allMatch(account -> account.received.size() >= account.due.size());
  }

  synchronized List<String> differences() {
    List<String> differences = new ArrayList<>(wrongReplies);
    accounts.forEach(account -> compare(account, differences));
    return differences;
  }

  private static void compare(Account account, List<String> differences) {
    Map<String, Integer> places = new HashMap<>();
    account.due.forEach(message -> places.put(message.getId(), places.size()));
    Set<String> seen = new HashSet<>();
    Map<List<?>, Integer> lastPlaces = new HashMap<>();
    for (String id : account.received) {
      Integer place = places.get(id);
      if (place == null) {
        differences.add(account.name + " got " + id + ", which does not select it");
      } else if (!seen.add(id)) {
        differences.add(account.name + " got " + id + " twice");
      } else if (lastPlaces.merge(orderKey(account.due.get(place)), place, Math::max) > place) {
        differences.add(account.name + " got " + id + " out of order");
      }
    }
    account.due.stream()
        .filter(message -> !seen.contains(message.getId()))
        .forEach(message -> differences.add(account.name + " did not get " + message.getId()));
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
