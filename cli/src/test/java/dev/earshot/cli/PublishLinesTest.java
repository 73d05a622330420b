package dev.earshot.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class PublishLinesTest {
  private StubPeer peer;

  @BeforeEach
  void start() throws IOException {
    peer = new StubPeer();
  }

  @AfterEach
  void stop() throws InterruptedException {
    peer.stop();
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void eachLineIsAMessageInAnyMarkedEncoding(String charset) {
    byte[] input = "\uFEFFgrüß\r\n\nlast 😀".getBytes(Charset.forName(charset));

    Invocation run = run(new ByteArrayInputStream(input), "pub --topic t --id a --json");

    assertThat(payloads()).containsExactly("grüß", "", "last 😀");
    assertThat(peer.streamed).extracting(Message::getTopic).containsOnly("t");
    assertThat(run.out()).hasSize(3).endsWith("{\"id\":\"a-3\",\"line\":3}");
    assertThat(run.exitCode()).isZero();
  }

  @Test
  void moreLinesThanAreEverUnderWayKeepTheirOrder() {
    List<String> lines = IntStream.range(0, 10_000).mapToObj(String::valueOf).toList();

    Invocation run = run(String.join("\n", lines), "pub");

    assertThat(payloads()).isEqualTo(lines);
    assertThat(run.out()).containsExactly("published 10,000 lines");
  }

  @Test
  void aLineGoesOutAtOnceAndARefusalEndsTheCommandWhileTheInputIsOpen() throws Exception {
    try (var keyboard = new PipedOutputStream();
        var in = new PipedInputStream(keyboard)) {
      var run = CompletableFuture.supplyAsync(() -> run(in, "pub"));
      keyboard.write("first\n".getBytes(UTF_8));
      keyboard.flush();
      await().until(() -> payloads().contains("first"));

      keyboard.write("refuse\n".getBytes(UTF_8));
      keyboard.flush();

      assertThat(run.get().err()).contains("line 2: too fast", "stopped after publishing 1 line");
      assertThat(run.get().exitCode()).isOne();
    }
  }

  @Test
  void nothingAfterABadLineIsSent() {
    Invocation run = run("<a/>\n<b>\n<c/>\n", "pub --content-type application/xml");

    assertThat(payloads()).containsExactly("<a/>");
    assertThat(run.err()).contains("line 2: ", "XML");
    assertThat(run.exitCode()).isEqualTo(2);
  }

  @Test
  void anEndlessLineIsRefused() {
    InputStream endless =
        new InputStream() {
          @Override
          public int read() {
            return 'x';
          }

          @Override
          public int read(byte[] buffer, int offset, int length) {
            Arrays.fill(buffer, offset, offset + length, (byte) 'x');
            return length;
          }
        };

    assertThat(run(endless, "pub").err()).contains("line 1: the payload is past the limit");
  }

  @Test
  void anIncompleteReceiptExitsOne() {
    assertThat(run("a\n", "pub --wait").exitCode()).isOne();
  }

  @Test
  void emptyInputIsOneEmptyMessageUnlessLinesAreAskedFor() {
    assertThat(run("", "pub --lines").out()).containsExactly("published 0 lines");
    assertThat(peer.requests).isEmpty();

    run("", "pub --field n=1");

    assertThat(peer.lastRequest(PublishRequest.class).getMessage().getFieldsMap()).containsKey("n");
  }

  private List<String> payloads() {
    return peer.streamed.stream().map(message -> message.getPayload().toStringUtf8()).toList();
  }

  private Invocation run(String input, String line) {
    return run(new ByteArrayInputStream(input.getBytes(UTF_8)), line);
  }

  private Invocation run(InputStream input, String line) {
    return Invocation.fed(input, peer.address(), line.split(" ", -1));
  }
}
