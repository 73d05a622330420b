package dev.earshot.client;

import static java.util.stream.Collectors.joining;

import io.grpc.Deadline;
import io.grpc.Status;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Chooses and connects to the one peer that all of a client's new calls go to, and fails over to
 * another.
 */
final class PeerSelector {
  /** How long a failed search's result is reused, so that 1,000 members do not each repeat it. */
  private static final Duration SEARCH_PAUSE = Duration.ofMillis(100);

  private final List<PeerAddress> addresses;
  private final Resolver resolver;
  private final ConnectionSecurity security;
  private final Timeouts timeouts;
  private final WorkerPool workers;

  private final Set<PeerConnection> open = new HashSet<>();

  /** The addresses that have failed, the least recent first. */
  private final List<InetSocketAddress> failed = new ArrayList<>();

  private @Nullable CompletableFuture<PeerConnection> search;
  private @Nullable PeerConnection current;
  private @Nullable Deadline searchAgain;
  private boolean closed;

  PeerSelector(
      List<PeerAddress> addresses,
      Resolver resolver,
      ConnectionSecurity security,
      Timeouts timeouts,
      WorkerPool workers) {
    this.security = security;
    this.addresses = addresses;
    this.resolver = resolver;
    this.timeouts = timeouts;
    this.workers = workers;
  }

  ConnectionSecurity security() {
    return security;
  }

  /** The present connection, or else the result of trying each address once. */
  synchronized CompletableFuture<PeerConnection> connection() {
    if (closed) {
      return CompletableFuture.failedFuture(EarshotException.closed());
    }
    if (current != null && !current.isUp()) {
      // Not under the lock, since shutdown may run callbacks that take the publisher's lock.
      workers.execute(current.channel()::shutdown);
      forget(current);
    }
    if (search == null || (searchAgain != null && searchAgain.isExpired())) {
      CompletableFuture<PeerConnection> result = new CompletableFuture<>();
      search = result;
      searchAgain = null;
      workers.execute(() -> search(result));
      return result;
    }
    return search;
  }

  /** Like {@link #connection}, with callbacks that never run on the caller's thread. */
  void connect(Consumer<PeerConnection> connected, Consumer<EarshotException> unreachable) {
    var unused =
        connection()
            .whenCompleteAsync(
                (connection, problem) -> {
                  if (problem instanceof EarshotException failure) {
                    unreachable.accept(failure);
                  } else {
                    connected.accept(connection);
                  }
                },
                workers);
  }

  /** Sends new calls elsewhere. The calls under way on the connection go on. */
  void abandon(PeerConnection connection) {
    synchronized (this) {
      if (!connection.equals(current)) {
        return;
      }
      forget(connection);
    }
    // Outside the lock: gRPC may run the publisher's callbacks here, and those take its lock.
    connection.channel().shutdown();
  }

  private synchronized void forget(PeerConnection connection) {
    current = null;
    search = null;
    markFailed(connection.socket());
  }

  void close() {
    List<PeerConnection> all;
    synchronized (this) {
      closed = true;
      all = List.copyOf(open);
    }
    all.forEach(connection -> connection.channel().shutdownNow());
  }

  private void search(CompletableFuture<PeerConnection> result) {
    List<String> unresolved = new ArrayList<>();
    String tlsProblem = null;
    for (InetSocketAddress socket : inOrderOfPreference(resolve(unresolved))) {
      Optional<String> why;
      try {
        PeerConnection connection = PeerConnection.to(socket, security, workers);
        if (track(connection) && connection.handshake(timeouts.connect()).join()) {
          synchronized (this) {
            current = connection;
          }
          result.complete(connection);
          return;
        }
        why = security.explain(connection.failure(), socket);
        connection.channel().shutdownNow();
      } catch (IllegalArgumentException mustNotDial) {
        why = Optional.ofNullable(mustNotDial.getMessage());
      }
      if (why.isPresent()) {
        PeerAddress address = new PeerAddress(socket.getHostString(), socket.getPort());
        tlsProblem = "cannot connect to " + address + ": " + why.get();
      }
      markFailed(socket);
    }
    synchronized (this) {
      searchAgain = Timeouts.after(SEARCH_PAUSE);
    }
    result.completeExceptionally(
        new EarshotException(
            Status.Code.UNAVAILABLE, tlsProblem != null ? tlsProblem : nobodyAnswered(unresolved)));
  }

  private String nobodyAnswered(List<String> unresolved) {
    String tried = addresses.stream().map(PeerAddress::toString).collect(joining(", "));
    String why =
        unresolved.isEmpty() ? "" : " (cannot resolve " + String.join(", ", unresolved) + ")";
    return "no peer at " + tried + why;
  }

  private Set<InetSocketAddress> resolve(List<String> unresolved) {
    Set<InetSocketAddress> sockets = new LinkedHashSet<>();
    for (PeerAddress address : addresses) {
      try {
        List<InetSocketAddress> found =
            new ArrayList<>(resolver.resolve(address.host(), address.port()));
        Collections.shuffle(found);
        sockets.addAll(found);
      } catch (UnknownHostException | RuntimeException e) {
        unresolved.add(address.host());
      }
    }
    return sockets;
  }

  /**
   * Keeps the user's order until something fails. After that it shuffles, to spread the load, and
   * puts failed addresses last.
   */
  private synchronized List<InetSocketAddress> inOrderOfPreference(Set<InetSocketAddress> sockets) {
    List<InetSocketAddress> ordered = new ArrayList<>(sockets);
    if (!failed.isEmpty()) {
      failed.retainAll(sockets);
      Collections.shuffle(ordered);
      ordered.sort(Comparator.comparingInt(failed::indexOf));
    }
    return ordered;
  }

  private synchronized void markFailed(InetSocketAddress socket) {
    failed.remove(socket);
    failed.add(socket);
  }

  private synchronized boolean track(PeerConnection connection) {
    open.removeIf(earlier -> earlier.channel().isTerminated());
    return !closed && open.add(connection);
  }
}
