package dev.earshot.model;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import org.jspecify.annotations.Nullable;

/**
 * Parses protobuf messages that travel as bytes inside other messages, without copying payloads.
 */
public final class ProtobufParser {
  private ProtobufParser() {}

  /** Null if the bytes are damaged. Payloads in the result share the bytes, and are not copied. */
  public static <T> @Nullable T parse(Parser<T> parser, ByteString bytes) {
    try {
      CodedInputStream input = bytes.newCodedInput();
      input.enableAliasing(true);
      return parser.parseFrom(input);
    } catch (InvalidProtocolBufferException damaged) {
      return null;
    }
  }
}
