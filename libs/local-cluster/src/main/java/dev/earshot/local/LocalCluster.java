package dev.earshot.local;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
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
  private static final List<String> SMALL_FOOTPRINT =
      List.of("-Xmx256m", "-XX:+UseSerialGC", "-XX:+ExitOnOutOfMemoryError");
  private static final List<String> QUICK_START = List.of("-XX:TieredStopAtLevel=1");

  /** Tuned for throughput. Unknown options are ignored, as only Linux has huge pages. */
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
  private final ClusterDataDirectory folder;
  private final ChildProcesses children;
  private final Map<SupportingService, ClusterProcess> services =
      new EnumMap<>(SupportingService.class);
  private final List<ClusterProcess> replicas = new CopyOnWriteArrayList<>();
  private final List<ClusterProcess> peers = new CopyOnWriteArrayList<>();
  private final Thread shutdownHook = new Thread(this::close, "local-cluster-shutdown");
  private volatile String progress = "Starting the processes";
  private boolean closed;

  private LocalCluster(Builder settings) {
    this.settings = settings;
    this.folder = ClusterDataDirectory.open(settings.dir);
    this.children = new ChildProcesses(folder.disposable());
    Runtime.getRuntime().addShutdownHook(shutdownHook);
    for (SupportingService service : SupportingService.values()) {
      ClusterProcess process = newProcess(service.folder(), service.folder(), freePort());
      services.put(service, process.property("earshot.data-dir", folder.data().toString()));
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
    List<ClusterProcess> idle = processes().stream().filter(process -> !process.isAlive()).toList();
    idle.forEach(ClusterProcess::checkStartable);
    idle.forEach(ClusterProcess::start);
    for (ClusterProcess process : idle) {
      progress =
          "Waiting for %s, process %d of %d"
              .formatted(process, idle.indexOf(process) + 1, idle.size());
      ConditionPoller.until(
          process::isReady, idle, () -> process + " is not ready. " + process.logTail());
    }
    progress = "Waiting for the peers to find each other";
    awaitOverlay("default");
    return this;
  }

  /** What {@link #start} is doing, for another thread to show. */
  public String progress() {
    return progress;
  }

  /** Waits until each running peer sees exactly the running peers. A frozen peer does not count. */
  public void awaitOverlay(String space) {
    List<ClusterProcess> running = peers.stream().filter(ClusterProcess::shouldRun).toList();
    List<String> names = running.stream().map(ClusterProcess::name).sorted().toList();
    for (ClusterProcess peer : running) {
      ConditionPoller.until(
          () -> overlayOf(peer, space).equals(names),
          running,
          () ->
              "%s sees %s in %s, not %s. %s"
                  .formatted(peer, overlayOf(peer, space), space, names, peer.logTail()));
    }
  }

  /** Adds a peer with the next name and port, without starting it. */
  public ClusterProcess addPeer() {
    int index = peers.size();
    int port = settings.firstPort == 0 ? freePort() : settings.firstPort + index;
    ClusterProcess peer =
        newProcess("peer-" + index, "peer", port).jvmOptions(settings.peerJvmOptions);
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
  public ClusterProcess addReplica(SupportingService service) {
    ClusterProcess replica =
        newProcess(service.folder() + "-" + (replicas.size() + 1), service.folder(), freePort());
    replicas.add(replica);
    return replica;
  }

  public ClusterProcess peer(int index) {
    return peers.get(index);
  }

  public List<ClusterProcess> peers() {
    return List.copyOf(peers);
  }

  public ClusterProcess service(SupportingService service) {
    return Objects.requireNonNull(services.get(service));
  }

  public List<ClusterProcess> services() {
    return Stream.concat(services.values().stream(), replicas.stream()).toList();
  }

  /** The services, then the peers. */
  public List<ClusterProcess> processes() {
    return Stream.concat(services().stream(), peers.stream()).toList();
  }

  /** The folder that holds {@code logs} and {@code data}. */
  public Path dir() {
    return folder.dir();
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
      if (!folder.temporary()) {
        // The peers first, as they need the services in order to leave cleanly.
        ClusterProcess.stopAll(peers);
        ClusterProcess.stopAll(services());
      }
    } finally {
      children.killAll();
      folder.close();
    }
    try {
      Runtime.getRuntime().removeShutdownHook(shutdownHook);
    } catch (IllegalStateException alreadyExiting) {
      // The hook is running or has run.
    }
  }

  private ClusterProcess newProcess(String name, String service, int port) {
    var http = new HttpGetClient(settings.tlsDir, settings.token);
    var process =
        new ClusterProcess(name, port, service, settings.root, folder.log(name), children, http);
    if (settings.tlsDir != null) {
      process.property("earshot.tls.dir", settings.tlsDir.toString());
    }
    return process
        .jvmOptions(SMALL_FOOTPRINT)
        .jvmOptions(settings.quickStart ? QUICK_START : FULL_SPEED)
        .property("java.io.tmpdir", folder.scratch().toString())
        .property("earshot.host", LoopbackPorts.HOST)
        .property("earshot.port", String.valueOf(port));
  }

  private int freePort() {
    return LoopbackPorts.freePort(
        port ->
            IntStream.of(settings.firstPort, settings.firstOpaxPort)
                    .anyMatch(first -> port >= first && port < first + settings.peers)
                || processes().stream()
                    .anyMatch(process -> process.port() == port || process.opaxPort() == port));
  }

  private static List<String> overlayOf(ClusterProcess peer, String space) {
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
