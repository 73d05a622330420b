package dev.earshot.peer.identity;

import dev.earshot.kit.ListenAddressCheck;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.rpc.tls.ClusterTls;
import dev.earshot.runtime.access.AccessSettings;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.loop.PeerEventLoop;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.quarkus.runtime.configuration.ConfigurationException;
import io.smallrye.jwt.auth.principal.JWTParser;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.jspecify.annotations.Nullable;

/** Finds out who sent a request, if the peer is configured to ask. */
@Singleton
final class Authenticator {
  private static final String BEARER = "Bearer ";

  private final ExecutorService worker =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("tokens", true));
  private final ClusterTls tls;
  private final @Nullable SigningKeySet keys;
  private final @Nullable TokenCache tokens;

  Authenticator(
      AuthConfig config,
      AccessSettings rules,
      JWTParser parser,
      ClusterTls tls,
      PeerEventLoop loop,
      MeterRegistry registry) {
    this.tls = tls;
    if (rules.authenticates()) {
      TrustedIssuerSettings issuer =
          TrustedIssuerSettings.of(config, TrustedIssuerSettings.Pod.current());
      keys = new SigningKeySet(issuer.keys(), issuer.refresh(), registry);
      var verifier = new TokenVerifier(parser, issuer, keys, Clock.systemUTC(), worker);
      tokens = new TokenCache(verifier::verify, loop);
    } else {
      keys = null;
      tokens = null;
    }
  }

  /** Stops the start of a peer that would be open to all by mistake. */
  @Produces
  @Singleton
  static AccessSettings rules(
      AuthConfig config,
      @ConfigProperty(name = "quarkus.http.host") String host,
      @ConfigProperty(name = "earshot.insecure") boolean insecure) {
    boolean authenticates = TrustedIssuerSettings.isConfigured(config);
    if (!authenticates && (config.issuer().isPresent() || config.audience().isPresent())) {
      throw new ConfigurationException(
          "authentication needs earshot.auth.jwks or earshot.auth.kubernetes=true");
    }
    if (!authenticates && !insecure && !ListenAddressCheck.isLoopback(host)) {
      throw new ConfigurationException(
          "this peer would listen on "
              + host
              + " without authentication; set earshot.auth.jwks or earshot.auth.kubernetes=true,"
              + " or let anyone in with earshot.insecure=true");
    }
    List<String> admins = config.admins().orElse(List.of()).stream().map(String::strip).toList();
    return new AccessSettings(authenticates, admins);
  }

  void identify(HttpServerRequest request, ReplyCallback<Caller> reply) {
    if (tokens == null) {
      reply.ok(Caller.anonymous(request.remoteAddress().toString()));
      return;
    }
    String header = request.getHeader(HttpHeaders.AUTHORIZATION);
    if (header != null && header.regionMatches(true, 0, BEARER, 0, BEARER.length())) {
      String token = header.substring(BEARER.length()).strip();
      tokens.identify(token, request.remoteAddress().hostAddress(), reply);
    } else if (tls.isMember(request.sslSession())) {
      reply.ok(Caller.of(Caller.CLUSTER, () -> null));
    } else {
      reply.fail(
          new Refusal(
              Refusal.Kind.UNAUTHENTICATED,
              "this peer needs a token, in the header \"Authorization: Bearer TOKEN\""));
    }
  }

  @PreDestroy
  void stop() {
    worker.shutdownNow();
    if (keys != null) {
      keys.close();
    }
  }
}
