package dev.earshot.client;

import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Event;
import dev.earshot.v1.GetStatusRequest;
import dev.earshot.v1.GetStatusResponse;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryAnswer;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.StatusServiceGrpc;
import dev.earshot.v1.SubscribeRequest;
import io.grpc.Status;
import io.opentelemetry.api.OpenTelemetry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a cluster, through one peer at a time. It is thread-safe, and one is enough for a
 * process. Whatever fails throws an {@link EarshotException}.
 */
public final class EarshotClient implements AutoCloseable {
  private static final Duration STATUS_PEER_WAIT = Duration.ofSeconds(15);

  private final WorkerPool workers = new WorkerPool();
  private final Set<MemberStream<?, ?>> members = ConcurrentHashMap.newKeySet();
  private final RetryingCaller caller;
  private final AsyncPublisher publisher;
  private final ClientTracing tracing;
  private volatile boolean closed;

  private EarshotClient(Builder builder) {
    var security =
        new ConnectionSecurity(builder.tls, builder.caFile, builder.serverName, builder.token);
    PeerSelector peers =
        new PeerSelector(builder.addresses, builder.resolver, security, builder.timeouts, workers);
    caller = new RetryingCaller(peers, builder.timeouts);
    publisher = new AsyncPublisher(peers, builder.timeouts, workers);
    tracing = builder.tracing;
  }

  /** Connects to the first of these {@code HOST:PORT} addresses that answers, or fails. */
  public static EarshotClient connect(String... addresses) {
    return builder(List.of(addresses)).connect();
  }

  /** Throws {@link IllegalArgumentException} unless each address is {@code HOST:PORT}. */
  public static Builder builder(List<String> addresses) {
    return new Builder(addresses);
  }

  /** Publishes in the space {@code default}, without waiting for a receipt. */
  public PublishResponse publish(Message message) {
    return publish(PublishRequest.newBuilder().setMessage(message).build());
  }

  /**
   * Returns once the message is accepted, or with its receipt if the request says {@code wait}.
   *
   * @throws OutcomeUnknownException if the peer was lost with a live message on its way
   */
  public PublishResponse publish(PublishRequest request) {
    return tracing.publish(PublishRequests.prepare(request), this::send);
  }

  /** Publishes asynchronously in the space {@code default}. */
  public CompletableFuture<PublishResponse> publishAsync(Message message) {
    return publishAsync(PublishRequest.newBuilder().setMessage(message).build());
  }

  /**
   * Publishes in batches, in the order of the calls. Blocks while 16 MiB are unacknowledged. The
   * futures complete one after another, so their callbacks must not block.
   */
  public CompletableFuture<PublishResponse> publishAsync(PublishRequest request) {
    try {
      if (request.getRoute()) {
        throw new EarshotException(
            Status.Code.INVALID_ARGUMENT, "a batch reports no route; use publish");
      }
      return tracing.publishAsync(request, publisher::publish);
    } catch (EarshotException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  /**
   * Subscribes, and returns once the subscription is ready. The handler gets each ready, message,
   * gap and config event, one at a time. It may block: the peer then holds what follows.
   */
  public Subscription subscribe(SubscribeRequest request, Consumer<Event> handler) {
    return start(
        new SubscriptionStream(
            request, tracing.handler(request.getSpace(), handler), caller, workers));
  }

  /** Subscribes with the request's attributes and the pod's labels, and follows the labels. */
  public Subscription subscribe(
      SubscribeRequest request, PodLabels labels, Consumer<Event> handler) {
    return labels.start(
        request.getAttributesList(),
        all ->
            subscribe(
                request.toBuilder().clearAttributes().addAllAttributes(all).build(), handler));
  }

  /** Advertises with the given attributes and the pod's labels, and follows the labels. */
  public Member advertise(Advertisement advertisement, PodLabels labels, Responder responder) {
    return labels.start(
        advertisement.getAttributesList(),
        all ->
            advertise(
                advertisement.toBuilder().clearAttributes().addAllAttributes(all).build(),
                responder));
  }

  /** Advertises, and returns once queries find the member. */
  public Member advertise(Advertisement advertisement, Responder responder) {
    Responder traced = tracing.responder(advertisement.getSpace(), responder);
    return start(new AdvertisementStream(advertisement, traced, caller, workers));
  }

  /** Hands over the answers as they arrive, on the calling thread, and returns the summary. */
  public QuerySummary query(QueryRequest request, Consumer<QueryAnswer> answers) {
    return tracing.query(request, headers -> new QueryCall(request, headers, answers).run(caller));
  }

  /** The health of the services, and of this space, or with {@code ""} of every space. */
  public GetStatusResponse status(String space) {
    var request = GetStatusRequest.newBuilder().setSpace(space).build();
    return caller.idempotent(StatusServiceGrpc.getGetStatusMethod(), request, STATUS_PEER_WAIT);
  }

  public Spaces spaces() {
    return new Spaces(caller);
  }

  /** Waits for asynchronous publishes, up to the deadline, and ends every member. */
  @Override
  public void close() {
    closed = true;
    publisher.close();
    // Closing the connection first spares the peer one stream reset for each member.
    caller.peers().close();
    members.forEach(Member::close);
    workers.shutdown();
  }

  private PublishResponse send(PublishRequest prepared) {
    var method = MessagingServiceGrpc.getPublishMethod();
    return PublishRequests.isIdempotent(prepared)
        ? caller.idempotent(method, prepared, PublishRequests.peerWait(prepared))
        : caller.atMostOnce(method, prepared, PublishRequests.peerWait(prepared));
  }

  private <M extends MemberStream<?, ?>> M start(M member) {
    members.add(member);
    if (closed) {
      throw EarshotException.closed();
    }
    member.start();
    return member;
  }

  private void tick() {
    workers.after(caller.timeouts().tick().toMillis(), this::tick);
    members.removeIf(member -> !member.isOpen());
    publisher.tick();
    // While callbacks wait for a thread, keepalives go unread, and a healthy peer would seem
    // silent.
    if (!workers.backlogged()) {
      members.forEach(MemberStream::tick);
    }
  }

  /** A client's settings. */
  public static final class Builder {
    private final List<PeerAddress> addresses;
    private Resolver resolver = Resolver.SYSTEM;
    private Timeouts timeouts = Timeouts.DEFAULT;
    private ClientTracing tracing = ClientTracing.NONE;
    private boolean tls;
    private @Nullable Path caFile;
    private @Nullable String serverName;
    private @Nullable BearerToken token;

    private Builder(List<String> addresses) {
      if (addresses.isEmpty()) {
        throw new IllegalArgumentException("a client needs the address of at least one peer");
      }
      this.addresses = addresses.stream().map(PeerAddress::parse).toList();
    }

    public Builder resolver(Resolver resolver) {
      this.resolver = resolver;
      return this;
    }

    /** Uses TLS, and trusts the CAs that the JVM trusts. */
    public Builder tls() {
      this.tls = true;
      return this;
    }

    /** Uses TLS, and trusts only the CAs in this PEM file, which is read for each connection. */
    public Builder tls(Path caFile) {
      var unused = CredentialFiles.authorities(caFile);
      this.caFile = caFile;
      return tls();
    }

    /** Uses TLS, and expects this name in a peer's certificate instead of the host dialled. */
    public Builder tlsServerName(String name) {
      if (!name.matches("[\\p{Alnum}.-]+")) {
        throw new IllegalArgumentException("'" + name + "' is not a host's name");
      }
      this.serverName = name;
      return tls();
    }

    /** Sends this bearer token. Without TLS, the client then dials only loopback addresses. */
    public Builder token(String token) {
      this.token = BearerToken.fixed(token);
      return this;
    }

    /** Asks for the token now, and again for each call. The source must not block. */
    public Builder token(Supplier<String> source) {
      this.token = BearerToken.from(source);
      return this;
    }

    /** Follows the token in this file, such as one that Kubernetes projects and rotates. */
    public Builder tokenFile(Path file) {
      this.token = BearerToken.inFile(file);
      return this;
    }

    /** How long a call may take with its retries, beyond its own timeout. Default 30 s. */
    public Builder deadline(Duration deadline) {
      if (deadline.isNegative() || deadline.isZero()) {
        throw new IllegalArgumentException("the deadline must be positive, not " + deadline);
      }
      return timeouts(new Timeouts(deadline, timeouts.silence(), timeouts.connect()));
    }

    /**
     * Makes publishes and queries part of the calling thread's trace, and runs handlers and
     * responders in the trace of what they are given. The instance's sampler decides for the peers.
     */
    public Builder openTelemetry(OpenTelemetry telemetry) {
      this.tracing = new OpenTelemetryTracing(telemetry.getTracer("dev.earshot.client"));
      return this;
    }

    Builder timeouts(Timeouts timeouts) {
      this.timeouts = timeouts;
      return this;
    }

    /** A client that connects when first used, so the peers need not be up yet. */
    public EarshotClient build() {
      EarshotClient client = new EarshotClient(this);
      client.tick();
      return client;
    }

    /** A client that is connected. Fails as soon as each address has been tried once. */
    public EarshotClient connect() {
      EarshotClient client = build();
      try {
        client.caller.connectOnce(timeouts.deadlineWith(Duration.ZERO));
        return client;
      } catch (EarshotException e) {
        client.close();
        throw e;
      }
    }
  }
}
