package dev.earshot.peer.opax;

import dev.earshot.peer.opax.wire.DecodedFrame;
import dev.earshot.peer.opax.wire.MessageReader;
import dev.earshot.peer.opax.wire.OpaxMessage;
import dev.earshot.peer.opax.wire.Rejection;

/** A frame after parsing: a valid message, or the reason why it is not one. */
sealed interface MessageParseResult {
  record Valid(OpaxMessage message, int bytes) implements MessageParseResult {}

  record Bad(Rejection why) implements MessageParseResult {}

  /** Parses XML, so it must not run on the loop. */
  static MessageParseResult of(DecodedFrame frame) {
    if (frame instanceof DecodedFrame.Skipped skipped) {
      return new Bad(skipped.why());
    }
    if (frame instanceof DecodedFrame.Broken broken) {
      return new Bad(broken.why());
    }
    var bytes = ((DecodedFrame.Document) frame).bytes();
    try {
      return new Valid(MessageReader.read(bytes), bytes.size());
    } catch (Rejection why) {
      return new Bad(why);
    }
  }
}
