package dev.earshot.sim.world;

import dev.earshot.v1.Overflow;
import dev.earshot.v1.SubscribeRequest;
import java.util.List;

/** What to subscribe to. Each method returns a changed copy. */
public record Interest(SubscribeRequest request) {
  public static Interest everything() {
    return new Interest(SubscribeRequest.getDefaultInstance());
  }

  public Interest attributes(String... attributes) {
    return attributes(List.of(attributes));
  }

  public Interest attributes(List<String> attributes) {
    return new Interest(request.toBuilder().clearAttributes().addAllAttributes(attributes).build());
  }

  public Interest topic(String topic) {
    return new Interest(request.toBuilder().setTopic(topic).build());
  }

  public Interest exact() {
    return new Interest(request.toBuilder().setExact(true).build());
  }

  public Interest filter(String filter) {
    return new Interest(request.toBuilder().setFilter(filter).build());
  }

  public Interest blocking() {
    return new Interest(request.toBuilder().setOverflow(Overflow.OVERFLOW_BLOCK).build());
  }

  public Interest inBundles() {
    return new Interest(request.toBuilder().setBundles(true).build());
  }

  public Interest fromEarliest() {
    return new Interest(request.toBuilder().setFrom("earliest").build());
  }
}
