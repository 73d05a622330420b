package dev.earshot.peer.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.restassured.RestAssured;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.util.HashMap;
import java.util.Map;

/** Reads server-sent events from a bare socket, which sends its URL exactly as it is given. */
public final class EventSource implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** One event. */
  public record Sent(String id, JsonNode data) {}

  private final Socket socket = new Socket(InetAddress.getLoopbackAddress(), RestAssured.port);
  private final BufferedReader lines;

  public EventSource(String space, String query, String... headers) throws IOException {
    socket.setSoTimeout(30_000);
    // HTTP/1.0 has no chunks to undo.
    String head =
        "GET /v1/spaces/" + space + "/events?" + query + " HTTP/1.0\r\nHost: localhost\r\n";
    for (String header : headers) {
      head += header + "\r\n";
    }
    socket.getOutputStream().write((head + "\r\n").getBytes(UTF_8));
    lines = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
    assertThat(lines.readLine()).contains("200");
    assertThat(block().get("content-type")).startsWith("text/event-stream");
  }

  public static JsonNode json(String singleQuoted) throws IOException {
    return JSON.readTree(singleQuoted.replace('\'', '"'));
  }

  public Sent next(String expectedName) throws IOException {
    Map<String, String> fields = block();
    while (fields.containsKey("")) {
      fields = block();
    }
    assertThat(fields).containsEntry("event", expectedName);
    return new Sent(fields.get("id"), JSON.readTree(fields.get("data")));
  }

  /** The fields up to the next blank line. A comment has an empty name. */
  public Map<String, String> block() throws IOException {
    Map<String, String> fields = new HashMap<>();
    for (String line = lines.readLine(); line != null && !line.isEmpty(); line = lines.readLine()) {
      String[] field = line.split(": ", 2);
      fields.put(field[0], field[1]);
    }
    return fields;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
