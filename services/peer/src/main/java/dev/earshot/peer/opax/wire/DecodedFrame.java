package dev.earshot.peer.opax.wire;

import com.google.protobuf.ByteString;

/** What a {@link FrameDecoder} finds in a stream. */
public sealed interface DecodedFrame {
  /** The bytes of one document, not yet checked in any way. */
  record Document(ByteString bytes) implements DecodedFrame {}

  /** A frame that was skipped. The next one can still be read. */
  record Skipped(Rejection why) implements DecodedFrame {}

  /** There is no telling where the next frame starts, so nothing follows. */
  record Broken(Rejection why) implements DecodedFrame {}
}
