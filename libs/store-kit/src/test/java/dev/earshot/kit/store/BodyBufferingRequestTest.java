package dev.earshot.kit.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class BodyBufferingRequestTest {
  private final Vertx vertx = Vertx.vertx();
  private final List<Buffer> pieces = new CopyOnWriteArrayList<>();

  @AfterEach
  void close() {
    vertx.close();
  }

  @Test
  void aLargeBodyArrivesWholeInAFewPieces() throws Exception {
    byte[] body = new byte[3_000_000];
    new Random(1).nextBytes(body);
    var client = vertx.createHttpClient();
    vertx
        .createHttpServer()
        .requestHandler(this::collect)
        .listen(0, "127.0.0.1")
        .compose(server -> client.request(HttpMethod.POST, server.actualPort(), "127.0.0.1", "/"))
        .compose(request -> request.send(Buffer.buffer(body)))
        .toCompletionStage()
        .toCompletableFuture()
        .get(60, TimeUnit.SECONDS);

    Buffer joined = Buffer.buffer();
    pieces.forEach(joined::appendBuffer);
    assertThat(joined.getBytes()).isEqualTo(body);
    assertThat(pieces).hasSizeLessThan(25);
  }

  private void collect(HttpServerRequest request) {
    new BodyBufferingRequest(request)
        .handler(pieces::add)
        .endHandler(end -> request.response().end());
  }
}
