package dev.earshot.peer.opax.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.Refusal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FrameDecoderTest {
  private static final String NEXT = "OPAX 0.2 4\n<b/>";

  private final FrameDecoder decoder = new FrameDecoder();

  @Test
  void theLengthCountsCodePointsWhereverTheStreamIsSplit() {
    byte[] stream =
        "\uFEFFOPAX 0.2 10\r\n<a>é€𝄞</a>\r\n\r\nOPAX 0.2 0\nOPAX 0.2 2\n\uFEFF𝄞OPAX 0.2 4\n<b/>"
            .getBytes(UTF_8);
    for (int first = 0; first <= stream.length; first++) {
      for (int second = first; second <= stream.length; second++) {
        List<String> found = feed(decoder, ByteBuffer.wrap(stream, 0, first));
        found.addAll(feed(decoder, ByteBuffer.wrap(stream, first, second - first)));
        found.addAll(feed(decoder, ByteBuffer.wrap(stream, second, stream.length - second)));

        assertThat(found).containsExactly("<a>é€𝄞</a>", "", "\uFEFF𝄞", "<b/>");
        assertThat(decoder.unfinished()).isEmpty();
      }
    }
  }

  @Test
  void aLengthInBytesLeavesTheFrameUnfinishedAndSaysWhy() {
    assertThat(feed("OPAX 0.2 10\n<a>€</a>")).isEmpty();
    assertThat(decoder.unfinished())
        .hasValue("the document is 2 short of its length, which counts characters and not bytes");
  }

  @Test
  void textInLatin1KeepsItsFraming() {
    byte[] stream = ("OPAX 0.2 12\n<a>Größe</a>" + NEXT).getBytes(ISO_8859_1);
    assertThat(feed(decoder, ByteBuffer.wrap(stream))).hasSize(2).endsWith("<b/>");
  }

  @Test
  void anotherVersionIsPassedOver() {
    assertThat(feed("OPAX 0.3 4\n<a/>" + NEXT)).containsExactly("skipped: unsupported", "<b/>");
  }

  @Test
  void aLongFrameIsRefusedByItsHeaderAndNotHeld() {
    int length = FrameDecoder.MAX_DOCUMENT_BYTES + 1;
    assertThat(feed("OPAX 0.2 " + length + "\n")).containsExactly("skipped: too-large");
    assertThat(feed("x".repeat(length - 1))).isEmpty();
    assertThat(decoder.heldBytes()).isZero();
    assertThat(feed("x" + NEXT)).containsExactly("<b/>");
  }

  @Test
  void theLimitIsInBytes() {
    int length = FrameDecoder.MAX_DOCUMENT_BYTES / 2;
    assertThat(feed("OPAX 0.2 " + length + "\n" + "é".repeat(length)).get(0)).hasSize(length);
    assertThat(feed("OPAX 0.2 " + length + "\n€" + "é".repeat(length - 1) + NEXT))
        .containsExactly("skipped: too-large", "<b/>");
  }

  @Test
  void aFrameWithoutRoomIsPassedOver() {
    FrameDecoder cramped =
        new FrameDecoder(
            bytes -> {
              if (bytes > 4) {
                throw new Refusal(Refusal.Kind.EXHAUSTED, "no room");
              }
            });
    assertThat(feed(cramped, UTF_8.encode("OPAX 0.2 7\n<a></a>" + NEXT)))
        .containsExactly("skipped: exhausted", "<b/>");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "POST / HTTP/1.1\r\n\r\n",
        "<Message/>\n",
        "opax 0.2 4\n",
        "OPAX 0.2\n",
        "OPAX 0.2 -4\n",
        "OPAX 0.2 99999999999999999999\n",
        "OPAX 0.2 4                                                                  \n"
      })
  void nothingIsReadAfterABadHeader(String header) {
    assertThat(feed(header + NEXT)).containsExactly("broken: bad-frame");
    assertThat(feed(NEXT)).isEmpty();
  }

  @Test
  void utf16IsNotTakenForAHeader() {
    assertThat(feed(decoder, UTF_16.encode(NEXT))).containsExactly("broken: bad-frame");
  }

  private List<String> feed(String stream) {
    return feed(decoder, UTF_8.encode(stream));
  }

  private static List<String> feed(FrameDecoder decoder, ByteBuffer bytes) {
    List<String> found = new ArrayList<>();
    for (DecodedFrame frame : decoder.feed(bytes)) {
      if (frame instanceof DecodedFrame.Document document) {
        found.add(document.bytes().toStringUtf8());
      } else if (frame instanceof DecodedFrame.Skipped skipped) {
        found.add("skipped: " + skipped.why().reason().code());
      } else if (frame instanceof DecodedFrame.Broken broken) {
        found.add("broken: " + broken.why().reason().code());
      }
    }
    return found;
  }
}
