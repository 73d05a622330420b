package dev.earshot.local;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The three services and some peers, as JVMs on loopback in this process's group. They end when the
 * cluster is closed or this JVM exits or is killed, and none is restarted unless that is asked for.
 */
public final class LocalCluster implements AutoCloseable {
  private static final List<String> SMALL =
      List.of("-Xmx256m", "-XX:+UseSerialGC", "-XX:+ExitOnOutOfMemoryError");
  private static final List<String> QUICK_START = List.of("-XX:TieredStopAtLevel=1");

  /** docs/reference/performance.md gives the reasons. Only Linux knows huge pages. */
  private static final List<String> FULL_SPEED =
      List.of(
          "-Xms128m",
          "-XX:NewSize=80m",
          "-XX:+IgnoreUnrecognizedVMOptions",
          "-XX:+UseTransparentHugePages",
          "-XX:MaxInlineLevel=6",
          "-XX:FreqInlineSize=100",
          "-XX:InlineSmallCode=700");

  private static final ObjectMapper JSON = new ObjectMapper();

  private final Builder settings;
  private final Workspace workspace;
  private final Children children;
  private final Map<Service, Node> services = new EnumMap<>(Service.class);
  private final List<Node> replicas = new CopyOnWriteArrayList<>();
  private final List<Node> peers = new CopyOnWriteArrayList<>();
  private final Thread shutdownHook = new Thread(this::close, "local-cluster-shutdown");
  private volatile String progress = "Starting the processes";
  private boolean closed;

  private LocalCluster(Builder settings) {
    this.settings = settings;
    this.workspace = Workspace.open(settings.dir);
    this.children = new Children(workspace.disposable());
    Runtime.getRuntime().addShutdownHook(shutdownHook);
    for (Service service : Service.values()) {
      Node node = node(service.folder(), service.folder(), freePort());
      services.put(service, node.property("earshot.data-dir", workspace.data().toString()));
    }
    for (int i = 0; i < settings.peers; i++) {
      addPeer();
    }
  }

  public static Builder builder() {
    return new Builder();
  }

  /** Starts every process that is not running, and waits until all peers are in {@code default}. */
  public LocalCluster start() {
    List<Node> idle = nodes().stream().filter(node -> !node.isAlive()).toList();
    idle.forEach(Node::checkStartable);
    idle.forEach(Node::start);
    for (Node node : idle) {
      progress =
          "Waiting for %s, process %d of %d".formatted(node, idle.indexOf(node) + 1, idle.size());
      Await.until(node::isReady, idle, () -> node + " is not ready. " + node.logTail());
    }
    progress = "Waiting for the peers to find each other";
    awaitOverlay("default");
    return this;
  }

  /** What {@link #start} is doing, for another thread to show. */
  public String progress() {
    return progress;
  }

  /** Waits until each running peer's overlay shows just the running peers. Frozen ones are out. */
  public void awaitOverlay(String space) {
    List<Node> running = peers.stream().filter(Node::shouldRun).toList();
    List<String> names = running.stream().map(Node::name).sorted().toList();
    for (Node peer : running) {
      Await.until(
          () -> overlayOf(peer, space).equals(names),
          running,
          () ->
              "%s sees %s in %s, not %s. %s"
                  .formatted(peer, overlayOf(peer, space), space, names, peer.logTail()));
    }
  }

  /** Adds a peer with the next name and port, without starting it. */
  public Node addPeer() {
    int index = peers.size();
    int port = settings.firstPort == 0 ? freePort() : settings.firstPort + index;
    Node peer = node("peer-" + index, "peer", port).jvmOptions(settings.peerJvmOptions);
    peer.property("earshot.peer.name", peer.name());
    peer.property("earshot.peer.address", peer.address());
    services
        .values()
        .forEach(service -> peer.property("earshot." + service.name(), service.address()));
    peers.add(peer);
    if (settings.opax) {
      peer.openOpax(settings.firstOpaxPort == 0 ? freePort() : settings.firstOpaxPort + index);
    }
    return peer;
  }

  /**
   * Adds another process of a service, without starting it. The caller gives both one database, and
   * tells the peers of its address.
   */
  public Node addReplica(Service service) {
    Node replica =
        node(service.folder() + "-" + (replicas.size() + 1), service.folder(), freePort());
    replicas.add(replica);
    return replica;
  }

  public Node peer(int index) {
    return peers.get(index);
  }

  public List<Node> peers() {
    return List.copyOf(peers);
  }

  public Node service(Service service) {
    return Objects.requireNonNull(services.get(service));
  }

  public List<Node> services() {
    return Stream.concat(services.values().stream(), replicas.stream()).toList();
  }

  /** The services, then the peers. */
  public List<Node> nodes() {
    return Stream.concat(services().stream(), peers.stream()).toList();
  }

  /** Holds {@code logs} and {@code data}. */
  public Path dir() {
    return workspace.dir();
  }

  /** What a client has to trust, if the cluster uses TLS. */
  public Optional<Path> caFile() {
    return Optional.ofNullable(settings.tlsDir).map(dir -> dir.resolve("ca.crt"));
  }

  /** Ends every process, and removes the directory if it is a temporary one. */
  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    children.startNoMore();
    try {
      if (!workspace.temporary()) {
        // The peers first, as they need the services in order to leave cleanly.
        Node.stopAll(peers);
        Node.stopAll(services());
      }
    } finally {
      children.killAll();
      workspace.close();
    }
    try {
      Runtime.getRuntime().removeShutdownHook(shutdownHook);
    } catch (IllegalStateException alreadyExiting) {
      // The hook is running or has run.
    }
  }

  private Node node(String name, String folder, int port) {
    Path home = settings.root.resolve("services").resolve(folder);
    Path unpacked = home.resolve("quarkus-run.jar");
    Path jar =
        Files.exists(unpacked) ? unpacked : home.resolve("target/quarkus-app/quarkus-run.jar");
    var visitor = new Visitor(settings.tlsDir, settings.token);
    var node = new Node(name, port, jar.toAbsolutePath(), workspace.log(name), children, visitor);
    if (settings.tlsDir != null) {
      node.property("earshot.tls.dir", settings.tlsDir.toString());
    }
    return node.jvmOptions(SMALL)
        .jvmOptions(settings.quickStart ? QUICK_START : FULL_SPEED)
        .property("java.io.tmpdir", workspace.scratch().toString())
        .property("earshot.host", Loopback.HOST)
        .property("earshot.port", String.valueOf(port));
  }

  private int freePort() {
    return Loopback.freePort(
        port ->
            IntStream.of(settings.firstPort, settings.firstOpaxPort)
                    .anyMatch(first -> port >= first && port < first + settings.peers)
                || nodes().stream()
                    .anyMatch(node -> node.port() == port || node.opaxPort() == port));
  }

  private static List<String> overlayOf(Node peer, String space) {
    String overlay = peer.get("/v1/spaces/" + space + "/overlay").orElse("{}");
    try {
      return JSON.readTree(overlay).path("peers").findValuesAsText("name").stream()
          .sorted()
          .toList();
    } catch (JsonProcessingException e) {
      throw new ClusterException(peer + " did not describe its overlay in JSON", e);
    }
  }

  /** A cluster's settings. */
  public static final class Builder {
    private Path root = Path.of(System.getProperty("earshot.root", "."));
    private @Nullable Path dir;
    private @Nullable Path tlsDir;
    private @Nullable String token;
    private int peers = 3;
    private int firstPort;
    private boolean opax;
    private int firstOpaxPort;
    private boolean quickStart = true;
    private List<String> peerJvmOptions = List.of();

    private Builder() {}

    /** The folder that holds {@code services}. Default: the property {@code earshot.root}. */
    public Builder root(Path root) {
      this.root = root;
      return this;
    }

    /** Keeps logs and data there. Default: a temporary directory. */
    public Builder dir(Path dir) {
      this.dir = dir;
      return this;
    }

    /** Turns on mutual TLS. The certificate in the folder must also be good for 127.0.0.1. */
    public Builder tls(Path dir) {
      this.tlsDir = dir.toAbsolutePath();
      return this;
    }

    /** The bearer token with which the cluster asks its peers for their overlays. */
    public Builder token(String token) {
      this.token = token;
      return this;
    }

    public Builder peers(int peers) {
      this.peers = peers;
      return this;
    }

    /** Puts peer i on this port plus i. Default: free ports. */
    public Builder firstPort(int firstPort) {
      this.firstPort = firstPort;
      return this;
    }

    /** Opens peer i's OPAX port on this port plus i, or with 0 on a free one. */
    public Builder opax(int firstOpaxPort) {
      this.opax = true;
      this.firstOpaxPort = firstOpaxPort;
      return this;
    }

    /** Turns on the optimizing compiler, which costs CPU at first and pays under sustained load. */
    public Builder fullSpeed() {
      this.quickStart = false;
      return this;
    }

    public Builder peerJvmOptions(List<String> options) {
      this.peerJvmOptions = List.copyOf(options);
      return this;
    }

    /** A cluster in which nothing has been started yet. */
    public LocalCluster build() {
      return new LocalCluster(this);
    }
  }
}
