package dev.earshot.peer.grpc;

import static dev.earshot.peer.grpc.MessageDeframer.PREFIX_BYTES;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import dev.earshot.model.Refusal;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.PrototypeMarshaller;
import io.netty.buffer.Unpooled;
import io.vertx.core.buffer.Buffer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Objects;

/** Decodes and encodes length-prefixed gRPC messages, without the copies that Vert.x would make. */
final class MessageCodec {
  private MessageCodec() {}

  static <Q> Q decode(MethodDescriptor<Q, ?> method, byte[] message) {
    var marshaller = (PrototypeMarshaller<Q>) method.getRequestMarshaller();
    var prototype = (MessageLite) Objects.requireNonNull(marshaller.getMessagePrototype());
    try {
      Object decoded =
          prototype
              .getParserForType()
              .parseFrom(message, PREFIX_BYTES, message.length - PREFIX_BYTES);
      return marshaller.getMessageClass().cast(decoded);
    } catch (InvalidProtocolBufferException malformed) {
      throw Refusal.invalid("the request is not a valid message of this method's type");
    }
  }

  @SuppressWarnings("deprecation") // Vert.x 4 has no other way to wrap an array without copying it.
  static Buffer encode(MessageLite message) {
    int size = message.getSerializedSize();
    byte[] bytes = new byte[PREFIX_BYTES + size];
    ByteBuffer.wrap(bytes).putInt(1, size);
    try {
      message.writeTo(CodedOutputStream.newInstance(bytes, PREFIX_BYTES, size));
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return Buffer.buffer(Unpooled.wrappedBuffer(bytes));
  }
}
