package dev.earshot.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;

/** A program that starts in a moment and passes for any service of a cluster with one peer. */
final class FakeService {
  private FakeService() {}

  public static void main(String[] args) throws IOException {
    if (Boolean.getBoolean("broken")) {
      throw new IllegalStateException("the store is damaged");
    }
    int port = Integer.getInteger("earshot.port");
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
    byte[] overlay = "{\"peers\":[{\"name\":\"peer-0\"}]}".getBytes(UTF_8);
    server.createContext(
        "/",
        exchange -> {
          try (exchange) {
            exchange.sendResponseHeaders(200, overlay.length);
            exchange.getResponseBody().write(overlay);
          }
        });
    server.start();
  }

  /** Puts a jar that runs this program wherever a service's jar is looked for. */
  static void install(Path root) throws IOException {
    Manifest manifest = new Manifest();
    Attributes main = manifest.getMainAttributes();
    main.put(Attributes.Name.MANIFEST_VERSION, "1.0");
    main.put(Attributes.Name.MAIN_CLASS, FakeService.class.getName());
    main.put(
        Attributes.Name.CLASS_PATH,
        FakeService.class.getProtectionDomain().getCodeSource().getLocation().toString());
    for (String name : List.of("peer", "bootstrap-directory", "space-directory", "sync-cache")) {
      Path app = Files.createDirectories(root.resolve("services/" + name + "/target/quarkus-app"));
      new JarOutputStream(Files.newOutputStream(app.resolve("quarkus-run.jar")), manifest).close();
    }
  }
}
