package dev.earshot.peer.http;

import dev.earshot.kit.HttpProblem;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.Event;
import io.vertx.core.buffer.Buffer;
import java.util.Map;

/** A subscription as server-sent events. */
final class ServerSentEventsFormat implements HttpResponseStream.Format<Event> {
  @Override
  public String contentType() {
    return "text/event-stream; charset=utf-8";
  }

  @Override
  public void append(Event event, Buffer out) {
    Map<String, Object> data = ApiJson.data(event);
    out.appendString("id: " + event.getCursor() + "\n");
    if (data.isEmpty()) {
      // An id alone moves a browser's Last-Event-ID, and raises no event.
      out.appendString("\n");
    } else {
      append(ApiJson.kind(event), data, out);
    }
  }

  private static void append(String name, Object data, Buffer out) {
    out.appendString("event: " + name + "\ndata: ").appendBytes(JsonCodec.write(data));
    out.appendString("\n\n");
  }

  @Override
  public String filler() {
    return ": keepalive\n\n";
  }

  @Override
  public void appendError(HttpProblem problem, Buffer out) {
    append("error", problem.toJson(), out);
  }
}
