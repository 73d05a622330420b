package dev.earshot.fuzz;

import static dev.earshot.fuzz.FuzzAssertions.check;
import static dev.earshot.fuzz.FuzzAssertions.checkEqual;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import dev.earshot.model.SpaceUri;
import dev.earshot.peer.opax.wire.DecodedFrame;
import dev.earshot.peer.opax.wire.FrameDecoder;
import dev.earshot.peer.opax.wire.MessageBody;
import dev.earshot.peer.opax.wire.MessageReader;
import dev.earshot.peer.opax.wire.MessageWriter;
import dev.earshot.peer.opax.wire.OpaxMessage;
import dev.earshot.peer.opax.wire.PayloadXmlEncoder;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.RejectionReason;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * The input as a stream of frames. Few mutations keep a frame's length right, so what follows its
 * first line is also read as a document, and as a payload on its way to an OPAX client.
 */
public final class OpaxFrameTarget {
  private OpaxFrameTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    List<Object> whole = FuzzAssertions.linear(input.length, () -> frames(input, input.length));
    checkEqual(frames(input, 1 + input.length % 7), whole, "splitting a stream changes nothing");
    int start = new String(input, ISO_8859_1).indexOf('\n') + 1;
    ByteString rest = ByteString.copyFrom(input).substring(start);
    if (input.length % 4 == 0) {
      carry(rest);
    }
    examine(FuzzAssertions.linear(input.length, () -> read(rest)));
  }

  /** Each document's bytes, and the text of each rejection. */
  private static List<Object> frames(byte[] stream, int chunk) {
    FrameDecoder decoder = new FrameDecoder();
    List<DecodedFrame> frames = new ArrayList<>();
    for (int at = 0; at < stream.length; at += chunk) {
      frames.addAll(decoder.feed(ByteBuffer.wrap(stream, at, Math.min(chunk, stream.length - at))));
      check(decoder.heldBytes() <= at + chunk, "no more is held than has come");
    }
    check(
        frames.stream().dropWhile(frame -> !(frame instanceof DecodedFrame.Broken)).count() <= 1,
        "nothing follows a broken frame");
    return frames.stream()
        .<Object>map(
            frame -> frame instanceof DecodedFrame.Document it ? it.bytes() : frame.toString())
        .toList();
  }

  private static Object read(ByteString document) {
    try {
      return MessageReader.read(document);
    } catch (Rejection rejection) {
      return rejection;
    }
  }

  private static void examine(Object outcome) {
    if (outcome instanceof Rejection rejection) {
      check(resent(around(rejection.toUnknown())) instanceof OpaxMessage, "a reply is valid");
    } else if (outcome instanceof OpaxMessage message) {
      Object again = resent(message);
      if (!isTooLarge(again)) {
        checkEqual(again, message, "writing keeps a message");
      }
      examineUri(message.space());
    }
  }

  private static void examineUri(String text) {
    String canonical;
    try {
      canonical = SpaceUri.canonical(text);
    } catch (Refusal malformed) {
      return;
    }
    checkEqual(SpaceUri.canonical(canonical), canonical, "a canonical URI stays as it is");
  }

  private static void carry(ByteString payload) {
    String data = PayloadXmlEncoder.asData(payload, "", false);
    Object arrived = resent(around(new MessageBody.Application("", "", null, null, "", "", data)));
    check(arrived instanceof OpaxMessage || isTooLarge(arrived), "any payload can be carried");
  }

  private static Object resent(OpaxMessage message) {
    List<DecodedFrame> frames =
        new FrameDecoder().feed(ByteBuffer.wrap(MessageWriter.frame(message)));
    checkEqual(frames.size(), 1, "a message is one frame");
    return frames.get(0) instanceof DecodedFrame.Skipped skipped
        ? skipped.why()
        : read(((DecodedFrame.Document) frames.get(0)).bytes());
  }

  /** Writing adds escapes, declarations and levels. */
  private static boolean isTooLarge(Object outcome) {
    return outcome instanceof Rejection rejection
        && rejection.reason() == RejectionReason.TOO_LARGE;
  }

  private static OpaxMessage around(MessageBody body) {
    return new OpaxMessage("a", SpaceUri.INTERNAL, 1, "00000000-0000-0000-0000-000000000001", body);
  }
}
