package dev.earshot.bench.harness;

import io.nats.client.Connection;
import io.nats.client.ErrorListener;
import io.nats.client.JetStream;
import io.nats.client.JetStreamApiException;
import io.nats.client.Nats;
import io.nats.client.Options;
import io.nats.client.api.Placement;
import io.nats.client.api.StorageType;
import io.nats.client.api.StreamConfiguration;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/** Three NATS servers in a full mesh, with the publisher on the first. */
public final class NatsCluster implements AutoCloseable {
  /** When JetStream syncs its files. */
  public enum Sync {
    ALWAYS,
    DEFAULT
  }

  private static final int SERVERS = 3;
  private static final int BUFFER_BYTES = 1 << 20;
  private static final int OUTGOING_MESSAGES = 1 << 16;
  private static final int ATTEMPTS = 150;
  private static final long PAUSE_MILLIS = 200;

  /** A subscription takes a moment to be known to the other servers, and nothing says when. */
  private static final long SPREAD_MILLIS = 500;

  private final ChildProcesses processes = new ChildProcesses();
  private final List<Integer> ports = ChildProcesses.freePorts(2 * SERVERS);

  /** Starts the servers. Their files go in {@code dir}. */
  public NatsCluster(Path program, Path dir, Sync sync) throws IOException {
    for (int i = 0; i < SERVERS; i++) {
      Path home = Files.createDirectories(dir.resolve("nats-" + sync + "-" + i));
      Path config = Files.writeString(home.resolve("config"), config(i, sync));
      processes.start(
          new ProcessBuilder(program.toString(), "-c", config.toString())
              .directory(home.toFile())
              .redirectErrorStream(true)
              .redirectOutput(home.resolve("log").toFile()));
    }
  }

  public String version() throws InterruptedException {
    Connection connection = connect(0);
    try {
      return connection.getServerInfo().getVersion();
    } finally {
      connection.close();
    }
  }

  /** Connects clients to core NATS. */
  public SystemUnderTest clients() throws IOException, InterruptedException {
    return new Clients("bench");
  }

  /**
   * Connects clients to a new JetStream stream on file. With one replica, it is on the publisher's
   * server.
   */
  public SystemUnderTest jetStreamClients(int replicas) throws IOException, InterruptedException {
    String name = "stored" + replicas;
    Clients clients = new Clients(name);
    StreamConfiguration.Builder stream =
        StreamConfiguration.builder()
            .name(name)
            .subjects(name)
            .storageType(StorageType.File)
            .replicas(replicas);
    if (replicas == 1) {
      stream.placement(Placement.builder().tags("n0").build());
    }
    onceUp(() -> clients.publisher.jetStreamManagement().addStream(stream.build()));
    return clients;
  }

  @Override
  public void close() {
    processes.close();
  }

  private String config(int index, Sync sync) {
    String routes =
        ports.subList(SERVERS, ports.size()).stream()
            .map(port -> "nats://127.0.0.1:" + port)
            .collect(Collectors.joining(", "));
    return """
    server_name: n%1$d
    server_tags: [n%1$d]
    listen: 127.0.0.1:%2$d
    jetstream { store_dir: store%3$s }
    cluster { name: bench, listen: 127.0.0.1:%4$d, routes: [%5$s], no_advertise: true }
    """
        .formatted(
            index,
            ports.get(index),
            sync == Sync.ALWAYS ? ", sync_interval: always" : "",
            ports.get(SERVERS + index),
            routes);
  }

  private Connection connect(int server) throws InterruptedException {
    Options options =
        Options.builder()
            .server("nats://127.0.0.1:" + ports.get(server))
            .noReconnect()
            .bufferSize(BUFFER_BYTES)
            .maxMessagesInOutgoingQueue(OUTGOING_MESSAGES)
            .errorListener(new ErrorListener() {})
            .build();
    return onceUp(() -> Nats.connect(options));
  }

  /** Repeats a step until the servers listen, and JetStream has elected a leader. */
  private static <T> T onceUp(Callable<T> step) throws InterruptedException {
    for (int attempt = 1; ; attempt++) {
      try {
        return step.call();
      } catch (IOException | JetStreamApiException notYet) {
        if (attempt == ATTEMPTS) {
          throw new IllegalStateException("the NATS cluster did not come up", notYet);
        }
        Thread.sleep(PAUSE_MILLIS);
      } catch (Exception e) {
        throw new IllegalStateException(e);
      }
    }
  }

  private final class Clients implements SystemUnderTest {
    private final String subject;
    private final Connection publisher = connect(0);
    private final JetStream stream = publisher.jetStream();
    private final List<Connection> connections = new ArrayList<>(List.of(publisher));
    private final List<CheckingSubscriber> subscribers = new ArrayList<>();

    Clients(String subject) throws IOException, InterruptedException {
      this.subject = subject;
      for (int server = 1; server < SERVERS; server++) {
        CheckingSubscriber stats = new CheckingSubscriber();
        Connection connection = connect(server);
        connection
            .createDispatcher(message -> stats.take(ByteBuffer.wrap(message.getData())))
            .subscribe(subject)
            .setPendingLimits(0, 0);
        connections.add(connection);
        subscribers.add(stats);
      }
      for (Connection subscriber : connections.subList(1, SERVERS)) {
        awaitRouteTo(subscriber);
      }
      Thread.sleep(SPREAD_MILLIS);
    }

    private void awaitRouteTo(Connection subscriber) throws InterruptedException {
      String inbox = subscriber.createInbox();
      subscriber
          .createDispatcher(request -> subscriber.publish(request.getReplyTo(), new byte[0]))
          .subscribe(inbox);
      onceUp(
          () -> {
            if (publisher.request(inbox, new byte[0], Duration.ofSeconds(1)) == null) {
              throw new IOException("no route yet");
            }
            return inbox;
          });
    }

    @Override
    public void publish(byte[] payload) {
      publisher.publish(subject, payload);
    }

    @Override
    public CompletableFuture<?> store(byte[] payload) {
      return stream.publishAsync(subject, payload);
    }

    @Override
    public List<CheckingSubscriber> subscribers() {
      return subscribers;
    }

    @Override
    public void close() {
      try {
        for (Connection connection : connections) {
          connection.close();
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
