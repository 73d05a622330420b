package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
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

  private final String namePrefix = UUID.randomUUID() + "/";

  /** A message's name is its id, or its payload if it was published without an id. */
  private final Map<String, PublishedMessage> byName = new HashMap<>();

  private final BitSet acknowledged = new BitSet();
  private final BitSet live = new BitSet();
  private final List<CheckedSubscription> subscriptions = new ArrayList<>();

  synchronized CheckedSubscription open(SubscribeRequest request) {
    CheckedSubscription subscription = new CheckedSubscription(this, request);
    if (request.getFrom().equals("earliest")) {
      byName.values().stream()
          .filter(sent -> sent.orderKey().retained())
          .forEach(subscription::expect);
    }
    subscriptions.add(subscription);
    return subscription;
  }

  /** Gives the message its id. One publisher's messages must go out in the order of these calls. */
  synchronized Message number(Object publisher, Message.Builder draft) {
    String id = namePrefix + byName.size();
    return register(id, publisher, draft.setId(id).build());
  }

  /** Like {@link #number}, for a message that gets its id from the peer. Its payload names it. */
  synchronized Message numberInPayload(Object publisher, Message.Builder draft) {
    String name = namePrefix + byName.size();
    return register(name, publisher, draft.setPayload(ByteString.copyFromUtf8(name)).build());
  }

  private Message register(String name, Object publisher, Message message) {
    PublishedMessage sent = PublishedMessage.of(byName.size(), publisher, message);
    byName.put(name, sent);
    live.set(sent.number(), !message.hasRetain());
    subscriptions.stream()
        .filter(CheckedSubscription::isOwedNewMessages)
        .forEach(subscription -> subscription.expect(sent));
    return message;
  }

  synchronized void acknowledge(String name) {
    acknowledged.set(byName.get(name).number());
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

  Optional<PublishedMessage> find(Message message) {
    return Optional.ofNullable(byName.get(message.getId()))
        .or(() -> Optional.ofNullable(byName.get(message.getPayload().toStringUtf8())));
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
