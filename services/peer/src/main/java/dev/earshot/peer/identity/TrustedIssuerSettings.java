package dev.earshot.peer.identity;

import dev.earshot.rpc.Addresses;
import dev.earshot.rpc.tls.CredentialTextReader;
import io.quarkus.runtime.configuration.ConfigurationException;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.jose4j.jwt.MalformedClaimException;
import org.jose4j.jwt.consumer.InvalidJwtException;
import org.jose4j.jwt.consumer.JwtConsumerBuilder;
import org.jspecify.annotations.Nullable;

/**
 * The issuer whose tokens the peer accepts, the audience that they must name, and where its keys
 * are.
 */
record TrustedIssuerSettings(String name, String audience, KeySource keys, Duration refresh) {
  /** What Kubernetes gives a pod: its environment, and the folder of its service account. */
  record Pod(Map<String, String> environment, Path account) {
    static Pod current() {
      return new Pod(System.getenv(), Path.of("/var/run/secrets/kubernetes.io/serviceaccount"));
    }

    String keySetUrl() {
      String host = environment.get("KUBERNETES_SERVICE_HOST");
      if (host == null) {
        throw new ConfigurationException(
            "earshot.auth.kubernetes is for pods, and KUBERNETES_SERVICE_HOST is not set");
      }
      int port = Integer.parseInt(environment.getOrDefault("KUBERNETES_SERVICE_PORT", "443"));
      return "https://" + Addresses.of(host, port) + "/openid/v1/jwks";
    }
  }

  static boolean isConfigured(AuthConfig config) {
    return config.kubernetes() || config.jwks().isPresent();
  }

  static TrustedIssuerSettings of(AuthConfig config, Pod pod) {
    String audience = config.audience().orElseThrow(() -> missing("audience"));
    if (config.jwksRefresh().toSeconds() < 1) {
      throw new ConfigurationException("earshot.auth.jwks-refresh must be 1s or more");
    }
    Optional<Path> account = config.kubernetes() ? Optional.of(pod.account()) : Optional.empty();
    Optional<Path> token = config.jwksTokenFile().or(() -> account.map(at -> at.resolve("token")));
    Optional<Path> ca = config.jwksCaFile().or(() -> account.map(at -> at.resolve("ca.crt")));
    String name =
        config
            .issuer()
            .or(
                () ->
                    token.filter(file -> config.kubernetes()).map(TrustedIssuerSettings::issuerOf))
            .orElseThrow(() -> missing("issuer"));
    String location = config.jwks().orElseGet(pod::keySetUrl);
    KeySource keys =
        location.contains("://")
            ? new HttpsKeySource(url(location), ca.orElse(null), token.orElse(null))
            : new FileKeySource(Path.of(location));
    return new TrustedIssuerSettings(name, audience, keys, config.jwksRefresh());
  }

  /** Each Kubernetes cluster has its own issuer, which the pod's token names. */
  private static @Nullable String issuerOf(Path tokenFile) {
    try {
      return new JwtConsumerBuilder()
          .setSkipAllValidators()
          .setSkipSignatureVerification()
          .build()
          .processToClaims(CredentialTextReader.read(tokenFile).strip())
          .getIssuer();
    } catch (IOException | InvalidJwtException | MalformedClaimException unreadable) {
      // The cause is left out because it may quote the token.
      throw new ConfigurationException(
          "cannot read the pod's own token from " + tokenFile + "; is it mounted?");
    }
  }

  private static URI url(String location) {
    var wrong = new ConfigurationException("earshot.auth.jwks must be a file or an https URL");
    try {
      URI url = new URI(location);
      if (!"https".equalsIgnoreCase(url.getScheme()) || url.getHost() == null) {
        throw wrong;
      }
      return url;
    } catch (URISyntaxException malformed) {
      throw wrong;
    }
  }

  private static ConfigurationException missing(String key) {
    return new ConfigurationException("authentication needs earshot.auth." + key);
  }
}
