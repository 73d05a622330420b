package dev.earshot.client;

import static com.google.protobuf.CodedOutputStream.computeTagSize;
import static com.google.protobuf.CodedOutputStream.computeUInt32SizeNoTag;
import static com.google.protobuf.WireFormat.WIRETYPE_LENGTH_DELIMITED;
import static dev.earshot.v1.PublishStreamRequest.MESSAGES_FIELD_NUMBER;

import com.google.protobuf.CodedOutputStream;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.Series;
import io.grpc.Drainable;
import io.grpc.KnownLength;
import io.grpc.MethodDescriptor;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Pending publishes, serialized as one {@link PublishStreamRequest} straight into gRPC's buffer.
 * Messages that differ only in their payloads go as a series. Otherwise each generated id is
 * written in front of its message, since copying a message to set its id would cost more than all
 * else that the client does with it.
 */
final class EncodedPublishBatch extends InputStream implements KnownLength, Drainable {
  static final MethodDescriptor<EncodedPublishBatch, PublishStreamResponse> METHOD =
      MessagingServiceGrpc.getPublishStreamMethod().toBuilder(
              new PassThroughMarshaller(),
              MessagingServiceGrpc.getPublishStreamMethod().getResponseMarshaller())
          .build();

  private static final int BUFFER_BYTES = 4 << 10;

  private final PublishStreamRequest envelope;

  /** The messages to write one by one. Empty if they go as a series. */
  private final List<PendingPublish> entries;

  private final int size;
  private @Nullable InputStream copy;

  /** All entries must have the same space, {@code wait} and timeout. */
  EncodedPublishBatch(List<PendingPublish> entries) {
    PublishRequest first = entries.get(0).request();
    PublishStreamRequest.Builder shared = PublishStreamRequest.newBuilder();
    if (first.hasTimeout()) {
      shared.setTimeout(first.getTimeout());
    }
    boolean series = BatchingRules.formSeries(entries);
    if (series) {
      shared.setSeries(seriesOf(entries));
    }
    this.envelope =
        shared.setSpace(first.getSpace()).setWait(first.getWait()).setTerse(true).build();
    this.entries = series ? List.of() : entries;
    int total = envelope.getSerializedSize();
    for (PendingPublish entry : this.entries) {
      int bytes = sizeWithId(entry);
      total += computeTagSize(MESSAGES_FIELD_NUMBER) + computeUInt32SizeNoTag(bytes) + bytes;
    }
    this.size = total;
  }

  private static Series seriesOf(List<PendingPublish> entries) {
    Series.Builder series = Series.newBuilder();
    entries.forEach(entry -> series.addPayloads(entry.request().getMessage().getPayload()));
    return series
        .setCommon(entries.get(0).request().getMessage().toBuilder().clearPayload())
        .build();
  }

  private static int sizeWithId(PendingPublish entry) {
    Message message = entry.request().getMessage();
    // This also generates the id, which must happen here, under the publisher's lock.
    int idBytes = CodedOutputStream.computeStringSize(Message.ID_FIELD_NUMBER, entry.id());
    return message.getSerializedSize() + (message.getId().isEmpty() ? idBytes : 0);
  }

  @Override
  public int drainTo(OutputStream target) throws IOException {
    if (copy != null) {
      return (int) copy.transferTo(target);
    }
    CodedOutputStream output = CodedOutputStream.newInstance(target, Math.min(size, BUFFER_BYTES));
    envelope.writeTo(output);
    for (PendingPublish entry : entries) {
      Message message = entry.request().getMessage();
      output.writeTag(MESSAGES_FIELD_NUMBER, WIRETYPE_LENGTH_DELIMITED);
      output.writeUInt32NoTag(sizeWithId(entry));
      if (message.getId().isEmpty()) {
        output.writeString(Message.ID_FIELD_NUMBER, entry.id());
      }
      message.writeTo(output);
    }
    output.flush();
    copy = InputStream.nullInputStream();
    return size;
  }

  @Override
  public int available() throws IOException {
    return copy == null ? size : copy.available();
  }

  @Override
  public int read() throws IOException {
    return copy().read();
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    return copy().read(target, offset, length);
  }

  private InputStream copy() throws IOException {
    if (copy == null) {
      ByteArrayOutputStream bytes = new ByteArrayOutputStream(size);
      drainTo(bytes);
      copy = new ByteArrayInputStream(bytes.toByteArray());
    }
    return copy;
  }

  private static final class PassThroughMarshaller
      implements MethodDescriptor.Marshaller<EncodedPublishBatch> {
    @Override
    public InputStream stream(EncodedPublishBatch batch) {
      return batch;
    }

    @Override
    public EncodedPublishBatch parse(InputStream stream) {
      throw new UnsupportedOperationException("a client receives no batches");
    }
  }
}
