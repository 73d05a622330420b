package dev.earshot.sim.cluster;

import com.google.protobuf.ByteString;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.Value;
import java.util.Map;
import java.util.function.Consumer;

/** An immutable description of a message to publish. Each method returns a changed copy. */
public record MessageTemplate(PublishRequest request) {
  public static MessageTemplate live() {
    return new MessageTemplate(PublishRequest.getDefaultInstance());
  }

  public static MessageTemplate retained() {
    return live().retainFor(VirtualTime.seconds(86_400));
  }

  public MessageTemplate retainFor(long length) {
    return with(builder -> builder.setRetain(VirtualTime.toDuration(length)));
  }

  public MessageTemplate id(String id) {
    return with(builder -> builder.setId(id));
  }

  public MessageTemplate topic(String topic) {
    return with(builder -> builder.setTopic(topic));
  }

  public MessageTemplate audience(String audience) {
    return with(builder -> builder.setAudience(audience));
  }

  public MessageTemplate field(String name, Object value) {
    return with(builder -> builder.putFields(name, FieldValues.of(value)));
  }

  public MessageTemplate fields(Map<String, Value> fields) {
    return with(builder -> builder.putAllFields(fields));
  }

  public MessageTemplate bytes(int count) {
    return with(builder -> builder.setPayload(ByteString.copyFrom(new byte[count])));
  }

  public MessageTemplate priority(int priority) {
    return with(builder -> builder.setPriority(priority));
  }

  public MessageTemplate preservation(int preservation) {
    return with(builder -> builder.setPreservation(preservation));
  }

  public MessageTemplate ttl(long length) {
    return with(builder -> builder.setTtl(VirtualTime.toDuration(length)));
  }

  public MessageTemplate validFrom(long instant) {
    return with(builder -> builder.setValidFrom(VirtualTime.toTimestamp(instant)));
  }

  public MessageTemplate withReceipt() {
    return new MessageTemplate(request.toBuilder().setWait(true).build());
  }

  public MessageTemplate withRoute() {
    return new MessageTemplate(request.toBuilder().setWait(true).setRoute(true).build());
  }

  public MessageTemplate withoutReceipt() {
    return new MessageTemplate(request.toBuilder().clearWait().build());
  }

  private MessageTemplate with(Consumer<Message.Builder> change) {
    PublishRequest.Builder copy = request.toBuilder();
    change.accept(copy.getMessageBuilder());
    return new MessageTemplate(copy.build());
  }
}
