package dev.earshot.rpc.tls;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.common.collect.MapMaker;
import io.grpc.Status;
import io.grpc.netty.NettyChannelBuilder;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.vertx.core.http.ClientAuth;
import io.vertx.core.net.KeyCertOptions;
import io.vertx.core.net.NetServerOptions;
import io.vertx.core.net.TrustOptions;
import java.nio.file.Path;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.X509ExtendedKeyManager;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;

/**
 * A process's side of the cluster's mutual TLS, which may be turned off. Each new connection uses
 * the newest certificates. An open connection was checked when it was made, and stays open. Any
 * thread may use this class.
 */
public final class ClusterTls implements AutoCloseable {
  /** The configuration key that names the folder of the certificates. */
  public static final String DIR_KEY = "earshot.tls.dir";

  private static final long POLL_SECONDS = 1;

  private final MeterRegistry registry;
  private final ThrottledFailureLog refusals;
  private final Set<SSLSession> verifiedSessions =
      Collections.newSetFromMap(new MapMaker().weakKeys().makeMap());
  private final ScheduledExecutorService poller =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("tls-reload", true));
  private final @Nullable Supplier<TlsCredentials> credentials;

  private ClusterTls(@Nullable Supplier<TlsCredentials> credentials, MeterRegistry registry) {
    this.credentials = credentials;
    this.registry = registry;
    refusals =
        new ThrottledFailureLog(
            Counter.builder("earshot.tls.refusals")
                .description("Connections and internal calls refused for their certificate")
                .register(registry));
  }

  public static ClusterTls off() {
    return new ClusterTls(null, new SimpleMeterRegistry());
  }

  public static ClusterTls of(Supplier<TlsCredentials> credentials, MeterRegistry registry) {
    Gauge.builder("earshot.tls.expiry.timestamp", () -> credentials.get().expiry().getEpochSecond())
        .baseUnit("seconds")
        .description("When the certificate in use, or its CA, expires")
        .register(registry);
    return new ClusterTls(credentials, registry);
  }

  /**
   * Loads the certificates in the folder, and reloads them when they change. Throws {@link
   * IllegalArgumentException} unless they are usable now.
   */
  public static ClusterTls follow(Path dir, String identity, MeterRegistry registry) {
    var files =
        new FileReloader<>(
            dir, TlsFiles::read, read -> TlsCredentials.parse(read, identity), registry);
    ClusterTls tls = of(files, registry);
    tls.poll(files);
    return tls;
  }

  public boolean isOn() {
    return credentials != null;
  }

  /** Makes the channel show the cluster's certificate and demand it, or else use plaintext. */
  public NettyChannelBuilder secure(NettyChannelBuilder channel) {
    return credentials == null
        ? channel.usePlaintext()
        : channel.useTransportSecurity().sslContext(new ReloadingSslContext(credentials));
  }

  /** Sockets with the same mutual TLS, for HTTPS requests. Empty while TLS is off. */
  public Optional<SSLSocketFactory> sockets() {
    return Optional.ofNullable(credentials).map(newest -> newest.get().sockets());
  }

  /** Whether the other end has shown the cluster's certificate. Never so while TLS is off. */
  public boolean isMember(@Nullable SSLSession session) {
    return isOn() && examine(session).isOk();
  }

  /** Whether a call of an internal service may go ahead. While TLS is off, anyone may make one. */
  public Status admit(@Nullable SSLSession session) {
    Status verdict = isOn() ? examine(session) : Status.OK;
    if (!verdict.isOk()) {
      refusals.add("Refused a call: " + verdict.getDescription());
    }
    return verdict;
  }

  /** Presents the cluster's certificate. */
  public X509ExtendedKeyManager keyManager() {
    return new ReloadingKeyManager(credentials());
  }

  /**
   * Trusts the CAs in the file, and reloads it when it changes. Throws {@link
   * IllegalArgumentException} unless it is usable now.
   */
  public X509ExtendedTrustManager clientAuthorities(Path file) {
    Function<String, TrustedCaCertificates> parser =
        pem -> TrustedCaCertificates.parse(file.toString(), pem);
    var authorities = new FileReloader<>(file, TlsFiles::text, parser, registry);
    poll(authorities);
    return trusting(authorities);
  }

  @Override
  public void close() {
    poller.shutdownNow();
  }

  /**
   * Turns TLS on for a server. A client certificate is optional, since clients and probes share the
   * port.
   */
  public void serve(NetServerOptions server) {
    server
        .setSsl(true)
        .setEnabledSecureTransportProtocols(Set.of("TLSv1.3", "TLSv1.2"))
        .setKeyCertOptions(KeyCertOptions.wrap(keyManager()))
        .setTrustOptions(TrustOptions.wrap(trusting(() -> credentials().get().authorities())))
        .setClientAuth(ClientAuth.REQUEST);
  }

  private X509ExtendedTrustManager trusting(Supplier<TrustedCaCertificates> authorities) {
    return new ChainOnlyTrustManager(
        chain -> {
          try {
            authorities.get().checkClient(chain);
          } catch (CertificateException e) {
            refusals.add("Refused a connection: " + e.getMessage());
            throw e;
          }
        },
        () -> authorities.get().anchors());
  }

  /** Checks the chain anew, because a resumed session has skipped the handshake's check. */
  private Status examine(@Nullable SSLSession session) {
    String rule = "this service is internal, and ";
    if (session == null) {
      return Status.UNAUTHENTICATED.withDescription(rule + "the call does not use TLS");
    }
    try {
      if (!verifiedSessions.contains(session)) {
        Certificate[] chain = session.getPeerCertificates();
        credentials()
            .get()
            .checkClient(Arrays.copyOf(chain, chain.length, X509Certificate[].class));
        verifiedSessions.add(session);
      }
      return Status.OK;
    } catch (SSLPeerUnverifiedException e) {
      return Status.UNAUTHENTICATED.withDescription(rule + "the caller showed no certificate");
    } catch (CertificateException e) {
      return Status.PERMISSION_DENIED.withDescription(rule + e.getMessage());
    }
  }

  private Supplier<TlsCredentials> credentials() {
    if (credentials == null) {
      throw new IllegalArgumentException("TLS needs a certificate; set " + DIR_KEY);
    }
    return credentials;
  }

  private void poll(FileReloader<?, ?> files) {
    var unused = poller.scheduleWithFixedDelay(files::poll, POLL_SECONDS, POLL_SECONDS, SECONDS);
  }
}
