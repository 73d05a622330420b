package dev.earshot.peer.opax;

import dev.earshot.peer.opax.wire.Frame;
import dev.earshot.peer.opax.wire.MessageReader;
import dev.earshot.peer.opax.wire.OpaxMessage;
import dev.earshot.peer.opax.wire.Rejection;

/** A frame that has been read. */
sealed interface Request {
  record Valid(OpaxMessage message, int bytes) implements Request {}

  record Bad(Rejection why) implements Request {}

  /** Parses, so it is not for the loop. */
  static Request of(Frame frame) {
    if (frame instanceof Frame.Skipped skipped) {
      return new Bad(skipped.why());
    }
    if (frame instanceof Frame.Broken broken) {
      return new Bad(broken.why());
    }
    var bytes = ((Frame.Document) frame).bytes();
    try {
      return new Valid(MessageReader.read(bytes), bytes.size());
    } catch (Rejection why) {
      return new Bad(why);
    }
  }
}
