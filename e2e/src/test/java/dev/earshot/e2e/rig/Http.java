package dev.earshot.e2e.rig;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.earshot.local.ClusterProcess;
import io.grpc.netty.shaded.io.netty.handler.ssl.JdkSslContext;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContextBuilder;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslProvider;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLException;

/** A process's HTTP port, as curl would use it. */
public final class Http {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final HttpClient CLIENT = builder().build();
  private static final Map<Path, HttpClient> BY_CA_FILE = new ConcurrentHashMap<>();

  private Http() {}

  public static HttpResponse<String> get(ClusterProcess process, String path) {
    return send(request(process, path), BodyHandlers.ofString());
  }

  /** Posts JSON that is written with single quotes. */
  public static HttpResponse<String> post(ClusterProcess process, String path, String json) {
    return send(
        request(process, path)
            .header("Content-Type", "application/json")
            .POST(BodyPublishers.ofString(json.replace('\'', '"'))),
        BodyHandlers.ofString());
  }

  /** A Prometheus metric, summed over its labels and the processes. Each must have it. */
  public static long metric(List<ClusterProcess> processes, String name) {
    return processes.stream().mapToLong(process -> metric(process, name)).sum();
  }

  private static long metric(ClusterProcess process, String name) {
    return process
        .get("/q/metrics")
        .orElseThrow(() -> new AssertionError(process + " did not answer for its metrics"))
        .lines()
        .filter(line -> line.startsWith(name + " ") || line.startsWith(name + "{"))
        .map(line -> (long) Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
        .reduce(Long::sum)
        .orElseThrow(() -> new AssertionError(process + " has no metric " + name));
  }

  public static JsonNode json(String text) {
    try {
      return JSON.readTree(text);
    } catch (JsonProcessingException e) {
      throw new AssertionError("not JSON: " + text, e);
    }
  }

  /** Over TLS, if there is a CA to trust. */
  static HttpResponse<InputStream> stream(
      ClusterProcess process, Optional<Path> caFile, String path) {
    if (caFile.isEmpty()) {
      return send(request(process, path), BodyHandlers.ofInputStream());
    }
    HttpRequest request =
        request(process, path).uri(URI.create("https://" + process.address() + path)).build();
    return BY_CA_FILE
        .computeIfAbsent(caFile.get(), Http::trusting)
        .sendAsync(request, BodyHandlers.ofInputStream())
        .join();
  }

  private static HttpClient trusting(Path caFile) {
    try {
      var tls = SslContextBuilder.forClient().sslProvider(SslProvider.JDK);
      var context = (JdkSslContext) tls.trustManager(caFile.toFile()).build();
      return builder().sslContext(context.context()).build();
    } catch (SSLException e) {
      throw new AssertionError("cannot trust " + caFile, e);
    }
  }

  private static HttpClient.Builder builder() {
    return HttpClient.newBuilder()
        .version(HttpClient.Version.HTTP_1_1)
        .proxy(HttpClient.Builder.NO_PROXY);
  }

  private static HttpRequest.Builder request(ClusterProcess process, String path) {
    return HttpRequest.newBuilder(URI.create("http://" + process.address() + path))
        .timeout(Waiting.TIMEOUT);
  }

  private static <T> HttpResponse<T> send(HttpRequest.Builder request, BodyHandler<T> body) {
    return CLIENT.sendAsync(request.build(), body).join();
  }
}
