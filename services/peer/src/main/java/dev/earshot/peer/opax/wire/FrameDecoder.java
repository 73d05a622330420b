package dev.earshot.peer.opax.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a stream into frames (OPAX 4.4): the line {@code OPAX 0.2 N}, then N characters in UTF-8. A
 * character is a Unicode code point. The result does not depend on how the stream is split.
 */
public final class FrameDecoder {
  public static final int MAX_DOCUMENT_BYTES = 2 << 20;

  static final String VERSION = "0.2";

  private static final int MAX_HEADER_BYTES = 64;
  private static final Pattern HEADER =
      Pattern.compile("\\uFEFF?OPAX[ \\t]+(\\d+\\.\\d+)[ \\t]+(\\d{1,18})\\s*");

  private enum State {
    HEADER,
    DOCUMENT,
    BROKEN
  }

  private final LongConsumer room;
  private final ByteArrayOutputStream header = new ByteArrayOutputStream();
  private State state = State.HEADER;

  /** Null while a frame is being skipped. */
  private ByteString.@Nullable Output document;

  private long charactersToCome;
  private long framesEnded;

  /** How many more bytes the last character has announced. */
  private int continuations;

  public FrameDecoder() {
    this(bytes -> {});
  }

  /** {@code room} gets the size that a document is about to reach, and may throw a refusal. */
  public FrameDecoder(LongConsumer room) {
    this.room = room;
  }

  /** Consumes all the bytes, and returns the frames that they complete or show to be bad. */
  public List<DecodedFrame> feed(ByteBuffer input) {
    List<DecodedFrame> found = new ArrayList<>();
    while (input.hasRemaining() && state != State.BROKEN) {
      if (state == State.HEADER) {
        readHeader(input.get(), found);
      } else {
        readDocument(input, found);
      }
    }
    return found;
  }

  /** How much is held of a document that has not ended. */
  public int heldBytes() {
    return document == null ? 0 : document.size();
  }

  /** How many frames have ended, including skipped ones. */
  public long framesEnded() {
    return framesEnded;
  }

  /** What is missing, if the stream stands in the middle of a frame. */
  public Optional<String> unfinished() {
    return switch (state) {
      case HEADER ->
          header.size() == 0 ? Optional.empty() : Optional.of("the header has no line break");
      case DOCUMENT ->
          Optional.of(
              "the document is %s short of its length, which counts characters and not bytes"
                  .formatted(Math.max(1, charactersToCome)));
      case BROKEN -> Optional.empty();
    };
  }

  private void readHeader(byte next, List<DecodedFrame> found) {
    if (header.size() == 0 && Character.isWhitespace(next)) {
      return;
    }
    if (next != '\n' && header.size() < MAX_HEADER_BYTES) {
      header.write(next);
      return;
    }
    String line = header.toString(UTF_8);
    header.reset();
    Matcher fields = HEADER.matcher(line);
    if (next == '\n' && fields.matches()) {
      begin(fields.group(1), Long.parseLong(fields.group(2)), found);
    } else {
      state = State.BROKEN;
      String text =
          "expected the line \"OPAX 0.2 LENGTH\" in UTF-8, not \"%s\"".formatted(line.strip());
      found.add(new DecodedFrame.Broken(new Rejection(RejectionReason.BAD_FRAME, text)));
    }
  }

  private void begin(String version, long characters, List<DecodedFrame> found) {
    state = State.DOCUMENT;
    charactersToCome = characters;
    continuations = 0;
    document = ByteString.newOutput();
    if (!version.equals(VERSION)) {
      skip(
          new Rejection(RejectionReason.UNSUPPORTED, "this port speaks OPAX 0.2, not " + version),
          found);
    } else if (characters > MAX_DOCUMENT_BYTES) {
      skip(tooLarge(), found);
    }
    if (characters == 0) {
      end(found);
    }
  }

  private void readDocument(ByteBuffer input, List<DecodedFrame> found) {
    int start = input.position();
    boolean ended = scan(input);
    if (document != null) {
      keep(document, input.slice(start, input.position() - start), found);
    }
    if (ended) {
      end(found);
    }
  }

  /**
   * Moves to the end of the document or the input. A byte that is not UTF-8 counts as a character,
   * so text in a one-byte encoding mostly keeps its framing, and is refused as what it is.
   */
  private boolean scan(ByteBuffer input) {
    while (input.hasRemaining()) {
      int next = input.get(input.position()) & 0xFF;
      if (continuations > 0 && (next & 0xC0) == 0x80) {
        continuations--;
      } else if (charactersToCome == 0) {
        return true;
      } else {
        charactersToCome--;
        continuations = next >= 0xF0 ? 3 : next >= 0xE0 ? 2 : next >= 0xC0 ? 1 : 0;
      }
      input.position(input.position() + 1);
    }
    return charactersToCome == 0 && continuations == 0;
  }

  private void keep(ByteString.Output soFar, ByteBuffer part, List<DecodedFrame> found) {
    long size = (long) soFar.size() + part.remaining();
    if (size > MAX_DOCUMENT_BYTES) {
      skip(tooLarge(), found);
      return;
    }
    try {
      room.accept(size);
    } catch (Refusal noRoom) {
      skip(Rejection.of(noRoom), found);
      return;
    }
    byte[] bytes = new byte[part.remaining()];
    part.get(bytes);
    soFar.write(bytes, 0, bytes.length);
  }

  private void skip(Rejection why, List<DecodedFrame> found) {
    document = null;
    found.add(new DecodedFrame.Skipped(why));
  }

  private void end(List<DecodedFrame> found) {
    if (document != null) {
      found.add(new DecodedFrame.Document(document.toByteString()));
    }
    document = null;
    state = State.HEADER;
    framesEnded++;
  }

  static Rejection tooLarge() {
    return new Rejection(
        RejectionReason.TOO_LARGE,
        "the document is past the limit of " + MAX_DOCUMENT_BYTES + " bytes");
  }
}
