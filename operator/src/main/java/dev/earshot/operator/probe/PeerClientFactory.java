package dev.earshot.operator.probe;

import dev.earshot.client.EarshotClient;
import dev.earshot.rpc.tls.TlsFiles;
import java.nio.file.Path;
import java.util.List;
import org.eclipse.microprofile.config.Config;

/** Makes the Earshot clients with which the probe publishes and subscribes. */
@FunctionalInterface
public interface PeerClientFactory {
  EarshotClient.Builder forPeers(List<String> addresses);

  /** A factory that uses the TLS files and the token that the probe's pod was given. */
  static PeerClientFactory from(Config config) {
    return addresses -> {
      EarshotClient.Builder client = EarshotClient.builder(addresses);
      config
          .getOptionalValue("earshot.tls.dir", Path.class)
          .ifPresent(
              dir ->
                  client
                      .tls(dir.resolve(TlsFiles.AUTHORITIES))
                      .tlsServerName(config.getValue("earshot.tls.identity", String.class)));
      config.getOptionalValue("earshot.token-file", Path.class).ifPresent(client::tokenFile);
      return client;
    };
  }
}
