package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.v1.Message;
import dev.earshot.v1.SubscribeRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/**
 * Numbers what is published, and checks what each subscription receives against it. A subscription
 * is owed each acknowledged message that the rule selects and that was numbered after its {@code
 * ready}; from {@code earliest}, the retained ones before that too. Its lock also guards the
 * subscriptions.
 */
final class DeliveryChecker {
  /** How long to wait for a duplicate once all that is owed has come. */
  private static final Duration DUPLICATE_WAIT = Duration.ofMillis(300);

  private final String idPrefix = UUID.randomUUID() + "/";
  private final Map<String, PublishedMessage> byId = new HashMap<>();
  private final BitSet acknowledged = new BitSet();
  private final BitSet live = new BitSet();
  private final List<CheckedSubscription> subscriptions = new ArrayList<>();

  synchronized CheckedSubscription open(SubscribeRequest request) {
    CheckedSubscription subscription = new CheckedSubscription(this, request);
    if (request.getFrom().equals("earliest")) {
      byId.values().stream()
          .filter(sent -> sent.orderKey().retained())
          .forEach(subscription::expect);
    }
    subscriptions.add(subscription);
    return subscription;
  }

  /** Gives the message its id. One publisher's messages must go out in the order of these calls. */
  synchronized Message number(Object publisher, Message.Builder draft) {
    Message message = draft.setId(idPrefix + byId.size()).build();
    PublishedMessage sent = PublishedMessage.of(byId.size(), publisher, message);
    byId.put(message.getId(), sent);
    live.set(sent.number(), !message.hasRetain());
    subscriptions.stream()
        .filter(subscription -> subscription.readies() > 0)
        .forEach(subscription -> subscription.expect(sent));
    return message;
  }

  synchronized void acknowledge(String id) {
    acknowledged.set(byId.get(id).number());
  }

  /** Waits for all that is owed, and fails unless delivery was exact. */
  DeliveryCounts settle() {
    await("all that is owed").untilAsserted(() -> require(counts().lost() == 0));
    await("late duplicates").pollDelay(DUPLICATE_WAIT).until(() -> true);
    DeliveryCounts counts = counts();
    require(counts.isExact());
    return counts;
  }

  synchronized DeliveryCounts counts() {
    return subscriptions.stream()
        .map(CheckedSubscription::counts)
        .reduce(DeliveryCounts.NONE, DeliveryCounts::plus);
  }

  Optional<PublishedMessage> find(String id) {
    return Optional.ofNullable(byId.get(id));
  }

  BitSet acknowledged() {
    return acknowledged;
  }

  BitSet liveSoFar() {
    return live;
  }

  private synchronized void require(boolean condition) {
    assertThat(condition)
        .withFailMessage(() -> counts() + "; first at " + faultySubscriptions())
        .isTrue();
  }

  private List<CheckedSubscription> faultySubscriptions() {
    return subscriptions.stream()
        .filter(subscription -> !subscription.counts().isExact())
        .limit(5)
        .toList();
  }
}
