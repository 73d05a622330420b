package dev.earshot.sim.world;

import com.google.protobuf.ByteString;
import dev.earshot.sim.history.Time;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.Value;
import java.util.Map;
import java.util.function.Consumer;

/** What to publish. Each method returns a changed copy. */
public record Post(PublishRequest request) {
  public static Post live() {
    return new Post(PublishRequest.getDefaultInstance());
  }

  public static Post retained() {
    return live().retainFor(Time.seconds(86_400));
  }

  public Post retainFor(long length) {
    return with(message -> message.setRetain(Time.toDuration(length)));
  }

  public Post id(String id) {
    return with(message -> message.setId(id));
  }

  public Post topic(String topic) {
    return with(message -> message.setTopic(topic));
  }

  public Post audience(String audience) {
    return with(message -> message.setAudience(audience));
  }

  public Post field(String name, Object value) {
    return with(message -> message.putFields(name, Values.of(value)));
  }

  public Post fields(Map<String, Value> fields) {
    return with(message -> message.putAllFields(fields));
  }

  public Post bytes(int count) {
    return with(message -> message.setPayload(ByteString.copyFrom(new byte[count])));
  }

  public Post priority(int priority) {
    return with(message -> message.setPriority(priority));
  }

  public Post preservation(int preservation) {
    return with(message -> message.setPreservation(preservation));
  }

  public Post ttl(long length) {
    return with(message -> message.setTtl(Time.toDuration(length)));
  }

  public Post validFrom(long instant) {
    return with(message -> message.setValidFrom(Time.toTimestamp(instant)));
  }

  public Post withReceipt() {
    return new Post(request.toBuilder().setWait(true).build());
  }

  public Post withRoute() {
    return new Post(request.toBuilder().setWait(true).setRoute(true).build());
  }

  public Post withoutReceipt() {
    return new Post(request.toBuilder().clearWait().build());
  }

  private Post with(Consumer<Message.Builder> change) {
    PublishRequest.Builder copy = request.toBuilder();
    change.accept(copy.getMessageBuilder());
    return new Post(copy.build());
  }
}
