package dev.earshot.peer.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.v1.Event;
import dev.earshot.v1.Gap;
import dev.earshot.v1.Ready;
import io.vertx.core.buffer.Buffer;
import java.util.Locale;

/** A subscription as server-sent events. */
final class EventStream implements HttpOutlet.Format<Event> {
  @Override
  public String contentType() {
    return "text/event-stream; charset=utf-8";
  }

  @Override
  public void append(Event event, Buffer out) {
    JsonNode data =
        switch (event.getKindCase()) {
          case READY -> ready(event.getReady());
          case MESSAGE -> MessageJson.write(event.getMessage());
          case GAP -> gap(event.getGap());
          case CONFIG ->
              Json.object().set("properties", Json.strings(event.getConfig().getPropertiesMap()));
          case PROGRESS, KIND_NOT_SET -> null;
        };
    out.appendString("id: " + event.getCursor() + "\n");
    if (data == null) {
      // An id alone moves a browser's Last-Event-ID, and raises no event.
      out.appendString("\n");
    } else {
      append(event.getKindCase().name().toLowerCase(Locale.ROOT), data, out);
    }
  }

  private static void append(String name, JsonNode data, Buffer out) {
    out.appendString("event: " + name + "\ndata: ").appendBytes(Json.write(data));
    out.appendString("\n\n");
  }

  @Override
  public String filler() {
    return ": keepalive\n\n";
  }

  @Override
  public void appendError(Problem problem, Buffer out) {
    append("error", problem.toJson(), out);
  }

  private static JsonNode ready(Ready ready) {
    return Json.object()
        .put("member_id", ready.getMemberId())
        .put("name", ready.getName())
        .put("peer", ready.getPeer());
  }

  private static JsonNode gap(Gap gap) {
    String reason = gap.getReason().name().replace("GAP_REASON_", "").toLowerCase(Locale.ROOT);
    return Json.object().put("reason", reason).put("detail", gap.getDetail());
  }
}
