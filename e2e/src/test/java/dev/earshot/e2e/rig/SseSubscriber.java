package dev.earshot.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import dev.earshot.local.ClusterProcess;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;

/** Subscribes by server-sent events. Unlike the Java client, it never leaves its peer. */
final class SseSubscriber implements AutoCloseable {
  private static final String EVENT = "event: ";
  private static final String DATA = "data: ";

  private final InputStream body;

  SseSubscriber(ClusterProcess peer, Optional<Path> caFile, String space, Consumer<Event> handler) {
    HttpResponse<InputStream> response =
        Http.stream(peer, caFile, "/v1/spaces/" + space + "/events");
    assertThat(response.statusCode()).isEqualTo(200);
    body = response.body();
    Thread reader = new Thread(() -> read(handler), "events of " + peer);
    reader.setDaemon(true);
    reader.start();
  }

  @Override
  public void close() throws IOException {
    body.close();
  }

  private void read(Consumer<Event> handler) {
    try (var lines = new BufferedReader(new InputStreamReader(body, UTF_8))) {
      String kind = "";
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        if (line.startsWith(EVENT)) {
          kind = line.substring(EVENT.length());
        } else if (line.startsWith(DATA)) {
          handler.accept(event(kind, Http.json(line.substring(DATA.length()))));
        }
      }
    } catch (IOException ended) {
      // If that was too early, the checker counts what is lost.
    }
  }

  private static Event event(String kind, JsonNode data) {
    Event.Builder event = Event.newBuilder();
    switch (kind) {
      case "ready" -> event.getReadyBuilder().setPeer(data.get("peer").asText());
      case "message" ->
          event.getMessageBuilder().setId(data.get("id").asText()).setPayload(payload(data));
      case "gap" -> event.getGapBuilder().setReason(reason(data.get("reason").asText()));
      case "config" ->
          data.get("properties")
              .forEachEntry(
                  (key, value) -> event.getConfigBuilder().putProperties(key, value.asText()));
      default -> {}
    }
    return event.build();
  }

  private static GapReason reason(String name) {
    return GapReason.valueOf("GAP_REASON_" + name.toUpperCase(Locale.ROOT));
  }

  private static ByteString payload(JsonNode message) {
    return message.has("base64")
        ? ByteString.copyFrom(Base64.getDecoder().decode(message.get("base64").asText()))
        : ByteString.copyFromUtf8(message.path("text").asText());
  }
}
