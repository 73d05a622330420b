package dev.earshot.peer.opax.wire;

import com.google.protobuf.ByteString;

/** What a {@link FrameDecoder} finds in a stream. */
public sealed interface Frame {
  /** The bytes of one document, not yet checked in any way. */
  record Document(ByteString bytes) implements Frame {}

  /** A frame that is passed over. The next one can be read. */
  record Skipped(Rejection why) implements Frame {}

  /** There is no telling where the next frame starts, so nothing follows. */
  record Broken(Rejection why) implements Frame {}
}
