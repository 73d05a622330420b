package dev.earshot.client;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.TextFormat;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishStreamRequest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EncodedPublishBatchTest {
  private static final String EVERY_FIELD =
      """
      id: "%1$d" topic: "%1$d" audience: "%1$d" content_type: "%1$d" payload: "%1$d"
      fields { key: "n" value { int_value: %1$d } } headers { key: "h" value: "%1$d" }
      priority: %1$d preservation: %1$d ttl { seconds: %1$d } valid_from { seconds: %1$d }
      retain { seconds: %1$d } trace_context { traceparent: "%1$d" }
      """;

  @Test
  void messagesThatDifferOnlyInTheirPayloadsGoAsASeries() throws IOException {
    Message common = Message.newBuilder().setTopic("t").putHeaders("h", "v").build();
    List<ByteString> payloads = Stream.of("a", "", "ccc").map(ByteString::copyFromUtf8).toList();

    PublishStreamRequest request =
        encode(payloads.stream().map(each -> common.toBuilder().setPayload(each).build()));

    assertThat(request.getMessagesList()).isEmpty();
    assertThat(request.getSeries().getCommon()).isEqualTo(common);
    assertThat(request.getSeries().getPayloadsList()).isEqualTo(payloads);
  }

  @Test
  void aDifferenceInAnyOtherFieldKeepsThemApart() throws IOException {
    Message ones = TextFormat.parse(EVERY_FIELD.formatted(1), Message.class);
    Message twos = TextFormat.parse(EVERY_FIELD.formatted(2), Message.class);
    assertThat(ones.getAllFields()).hasSameSizeAs(Message.getDescriptor().getFields());

    for (FieldDescriptor field : ones.getAllFields().keySet()) {
      Message none = Message.getDefaultInstance();
      Message one = none.toBuilder().setField(field, ones.getField(field)).build();
      Message two = none.toBuilder().setField(field, twos.getField(field)).build();
      for (var pair : List.of(Stream.of(one, two), Stream.of(none, one), Stream.of(one, none))) {
        assertThat(encode(pair).hasSeries())
            .as(field.getName())
            .isEqualTo(field.getNumber() == Message.PAYLOAD_FIELD_NUMBER);
      }
    }
  }

  @Test
  void otherMessagesKeepTheirIdsOrGetRisingOnes() throws IOException {
    Message own = Message.newBuilder().setId("own").build();
    Message other = Message.newBuilder().setTopic("t").build();

    List<Message> sent = encode(Stream.of(own, other, other)).getMessagesList();

    assertThat(sent.get(0)).isEqualTo(own);
    assertThat(sent.get(1).toBuilder().clearId().build()).isEqualTo(other);
    assertThat(sent.get(1).getId()).hasSize(36).isLessThan(sent.get(2).getId());
  }

  /** Also checks that both ways of reading a batch give the bytes that it announces. */
  private static PublishStreamRequest encode(Stream<Message> messages) throws IOException {
    List<PendingPublish> entries =
        messages
            .map(message -> PublishRequest.newBuilder().setMessage(message).build())
            .map(request -> new PendingPublish(request, Timeouts.after(Duration.ofMinutes(1))))
            .toList();
    EncodedPublishBatch batch = new EncodedPublishBatch(entries);
    int announced = batch.available();
    var drained = new ByteArrayOutputStream();
    batch.drainTo(drained);
    assertThat(drained.toByteArray())
        .hasSize(announced)
        .isEqualTo(new EncodedPublishBatch(entries).readAllBytes());
    return PublishStreamRequest.parseFrom(drained.toByteArray());
  }
}
