package dev.earshot.peer.http;

import dev.earshot.kit.HttpProblem;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.peer.limit.RequestMemoryBudget;
import dev.earshot.peer.limit.RequestTimeout;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.ext.web.RoutingContext;
import java.util.function.Consumer;

/**
 * Reads an HTTP request's body within the size, memory and time limits. The rest of a refused one
 * is read and dropped.
 */
final class BodyReader {
  private final RoutingContext context;
  private final RequestMemoryBudget.Claim claim;
  private Buffer body = Buffer.buffer();
  private boolean refused;

  BodyReader(RoutingContext context, RequestMemoryBudget.Claim claim) {
    this.context = context;
    this.claim = claim;
  }

  void read(RequestTimeout timeout, Consumer<byte[]> whole) {
    HttpServerRequest request = context.request();
    Scheduler.Timer deadline = timeout.start(this::giveUp);
    context.addEndHandler(
        outcome -> {
          deadline.cancel();
          letGo();
        });
    String announced = request.getHeader(HttpHeaders.CONTENT_LENGTH);
    if (announced != null) {
      makeRoom(Long.parseLong(announced));
    }
    request.handler(
        chunk -> {
          if (makeRoom((long) body.length() + chunk.length())) {
            body.appendBuffer(chunk);
          }
        });
    request.endHandler(
        nothing -> {
          deadline.cancel();
          byte[] bytes = body.getBytes();
          letGo();
          if (!refused) {
            whole.accept(bytes);
          }
        });
    request.resume();
  }

  private boolean makeRoom(long bytes) {
    if (!refused) {
      try {
        claim.growTo(bytes);
      } catch (Refusal refusal) {
        refused = true;
        letGo();
        HttpProblem.of(refusal).send(context.response());
      }
    }
    return !refused;
  }

  private void giveUp(Refusal late) {
    refused = true;
    letGo();
    new HttpProblem(408, late.reason()).send(context.response());
    if (context.request().version() != HttpVersion.HTTP_2) {
      context.request().connection().close();
    }
  }

  private void letGo() {
    body = Buffer.buffer();
    claim.release();
  }
}
