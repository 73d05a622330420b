package dev.earshot.peer.opax;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.rpc.tls.ClusterTls;
import io.smallrye.config.SmallRyeConfigBuilder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Nothing here opens a socket. */
class OpaxServerSettingsTest {
  private static final Path CA = Path.of("clients.pem");

  @Test
  void thePortIsOffUnlessItIsAskedFor() {
    assertThat(OpaxServerSettings.read(new SmallRyeConfigBuilder().build())).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"0.0.0.0", "::"})
  void offLoopbackItNeedsClientCertificates(String host) {
    assertThatThrownBy(() -> settings(host, 9870, Optional.empty()))
        .hasMessageContainingAll(
            "Refusing", host, "earshot.tls.dir", "earshot.opax.client-ca-file");
    assertThat(settings(host, 9870, Optional.of(CA)).host()).isEqualTo(host);
  }

  @Test
  void clientCertificatesNeedTheClustersOwn() {
    assertThatThrownBy(() -> MutualTlsHandshake.from(CA, ClusterTls.off()))
        .hasMessageContainingAll("earshot.opax.client-ca-file", "earshot.tls.dir");
  }

  @Test
  void aPortOutOfRangeIsNamed() {
    assertThatThrownBy(() -> settings("127.0.0.1", 70_000, Optional.empty()))
        .hasMessage("earshot.opax.port must be 1 to 65535, not 70000");
  }

  private static OpaxServerSettings settings(String host, int port, Optional<Path> clientCa) {
    return new OpaxServerSettings(host, port, clientCa, 1, Duration.ofSeconds(1));
  }
}
