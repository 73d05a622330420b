package dev.earshot.client;

import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.Status;
import io.grpc.TlsChannelCredentials;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.netty.handler.ssl.NotSslRecordException;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslHandshakeTimeoutException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * A client's TLS and token settings. It builds channels from them, and diagnoses failed handshakes.
 */
record ConnectionSecurity(
    boolean tls, @Nullable Path caFile, @Nullable String serverName, @Nullable BearerToken token) {
  private static final int PROBE_MILLIS = 2_000;

  /** Throws {@link IllegalArgumentException} with the reason if the client must not dial. */
  NettyChannelBuilder channel(InetSocketAddress socket) {
    if (token != null
        && !tls
        && (socket.isUnresolved() || !socket.getAddress().isLoopbackAddress())) {
      throw new IllegalArgumentException("a token is not sent in plaintext off loopback; use TLS");
    }
    NettyChannelBuilder channel = NettyChannelBuilder.forAddress(socket, credentials());
    if (serverName != null) {
      channel.overrideAuthority(serverName);
    }
    return token == null ? channel : channel.intercept(token);
  }

  boolean canRenewToken() {
    return token != null && token.isRenewable();
  }

  /** Advice for the user on a failed connection, if TLS or the lack of it is the cause. */
  Optional<String> explain(Status failure, InetSocketAddress socket) {
    List<Throwable> causes =
        Stream.iterate(failure.getCause(), Objects::nonNull, Throwable::getCause).toList();
    if (!tls) {
      boolean reached =
          failure.getCode() != Status.Code.DEADLINE_EXCEEDED
              && !has(causes, ConnectException.class);
      return reached && speaksTls(socket)
          ? Optional.of("it speaks only TLS; turn TLS on, with the cluster's CA")
          : Optional.empty();
    } else if (has(causes, NotSslRecordException.class)) {
      return Optional.of("it does not speak TLS; turn TLS off, or give the peer a certificate");
    } else if (has(causes, CertificateExpiredException.class)
        || has(causes, CertificateNotYetValidException.class)) {
      return Optional.of("its certificate has expired or is not valid yet; check both clocks");
    } else if (has(causes, CertPathBuilderException.class)
        || has(causes, CertPathValidatorException.class)) {
      return Optional.of(
          "its certificate is not signed by a CA %s; use the cluster's ca.crt"
              .formatted(caFile == null ? "that this system trusts" : "in " + caFile));
    } else if (has(causes, CertificateException.class)) {
      return Optional.of(
          "its certificate is for another name; dial that name, or set the TLS server name");
    }
    return causes.stream()
        .filter(cause -> cause instanceof SSLException)
        .filter(cause -> !(cause instanceof SslHandshakeTimeoutException))
        .map(cause -> "TLS failed: " + cause.getMessage())
        .findFirst();
  }

  /** A TLS port hangs up on plaintext as a dying process would, so only a handshake tells. */
  private static boolean speaksTls(InetSocketAddress address) {
    try (var socket = (SSLSocket) SSLSocketFactory.getDefault().createSocket()) {
      socket.setSoTimeout(PROBE_MILLIS);
      socket.connect(address, PROBE_MILLIS);
      socket.startHandshake();
      return true;
    } catch (IOException e) {
      return e.getCause() instanceof CertificateException;
    }
  }

  /** Reads the CAs for each connection, as the file changes when the cluster's CA does. */
  private ChannelCredentials credentials() {
    if (caFile == null) {
      return tls ? TlsChannelCredentials.create() : InsecureChannelCredentials.create();
    }
    try {
      return TlsChannelCredentials.newBuilder()
          .trustManager(CredentialFiles.authorities(caFile))
          .build();
    } catch (IOException e) {
      throw new IllegalArgumentException("cannot read the CA file " + caFile, e);
    }
  }

  private static boolean has(List<Throwable> causes, Class<?> type) {
    return causes.stream().anyMatch(type::isInstance);
  }
}
