package dev.earshot.sim.cluster;

import dev.earshot.v1.Overflow;
import dev.earshot.v1.SubscribeRequest;
import java.util.List;

/** An immutable description of a subscription. Each method returns a changed copy. */
public record SubscriptionTemplate(SubscribeRequest request) {
  public static SubscriptionTemplate everything() {
    return new SubscriptionTemplate(SubscribeRequest.getDefaultInstance());
  }

  public SubscriptionTemplate attributes(String... attributes) {
    return attributes(List.of(attributes));
  }

  public SubscriptionTemplate attributes(List<String> attributes) {
    return new SubscriptionTemplate(
        request.toBuilder().clearAttributes().addAllAttributes(attributes).build());
  }

  public SubscriptionTemplate topic(String topic) {
    return new SubscriptionTemplate(request.toBuilder().setTopic(topic).build());
  }

  public SubscriptionTemplate exact() {
    return new SubscriptionTemplate(request.toBuilder().setExact(true).build());
  }

  public SubscriptionTemplate filter(String filter) {
    return new SubscriptionTemplate(request.toBuilder().setFilter(filter).build());
  }

  public SubscriptionTemplate blocking() {
    return new SubscriptionTemplate(
        request.toBuilder().setOverflow(Overflow.OVERFLOW_BLOCK).build());
  }

  public SubscriptionTemplate inBundles() {
    return new SubscriptionTemplate(request.toBuilder().setBundles(true).build());
  }

  public SubscriptionTemplate fromEarliest() {
    return new SubscriptionTemplate(request.toBuilder().setFrom("earliest").build());
  }
}
