package dev.earshot.operator.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.rpc.tls.CredentialTextReader;
import dev.earshot.rpc.tls.TlsFiles;
import io.fabric8.kubernetes.api.model.Secret;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;

/**
 * Reads and writes the PEM files in TLS Secrets. The chart creates the Secrets, so the operator
 * needs no right to.
 */
record TlsSecrets(KubernetesApi api) {
  Secret get(String name) {
    return api.get(Secret.class, name)
        .orElseThrow(() -> new IllegalArgumentException("there is no Secret " + name));
  }

  /** A missing key is empty. */
  static TlsFiles files(Secret secret) {
    return new TlsFiles(
        text(secret, TlsFiles.CERTIFICATE),
        text(secret, TlsFiles.KEY),
        text(secret, TlsFiles.AUTHORITIES));
  }

  /** Fails if another replica has written since the Secret was read. */
  Secret write(Secret secret, Map<String, String> texts, Map<String, String> annotations) {
    Map<String, String> data = new HashMap<>();
    texts.forEach(
        (key, text) -> data.put(key, Base64.getEncoder().encodeToString(text.getBytes(UTF_8))));
    String version = secret.getMetadata().getResourceVersion();
    Map<String, ?> metadata = Map.of("resourceVersion", version, "annotations", annotations);
    return api.merge(secret, Map.of("metadata", metadata, "data", data));
  }

  private static String text(Secret secret, String key) {
    return CredentialTextReader.decode(
        Base64.getDecoder().decode(secret.getData().getOrDefault(key, "")));
  }
}
