package dev.earshot.kit;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.pki.CertificateAndKey;
import dev.earshot.pki.CertificateAuthority;
import dev.earshot.rpc.tls.ClusterTls;
import dev.earshot.rpc.tls.TlsCredentials;
import dev.earshot.rpc.tls.TlsFiles;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class ListenAddressCheckTest {
  private static final String IDENTITY = "test.earshot.internal";

  @Test
  void anInternalServiceLeavesLoopbackOnlyWithTlsOrByName() {
    TlsCredentials credentials = issue();
    ClusterTls on = ClusterTls.of(() -> credentials, new SimpleMeterRegistry());

    ListenAddressCheck.checkInternalService("::1", ClusterTls.off(), false);
    ListenAddressCheck.checkInternalService("0.0.0.0", on, false);
    ListenAddressCheck.checkInternalService("0.0.0.0", ClusterTls.off(), true);
    assertThatThrownBy(
            () -> ListenAddressCheck.checkInternalService("0.0.0.0", ClusterTls.off(), false))
        .hasMessageContaining("earshot.insecure=true");
  }

  private static TlsCredentials issue() {
    CertificateAuthority ca = CertificateAuthority.create("CA", Instant.now(), Duration.ofDays(1));
    CertificateAndKey own = ca.issue("x", List.of(IDENTITY), Instant.now(), Duration.ofDays(1));
    return TlsCredentials.parse(
        new TlsFiles(own.certificatePem(), own.keyPem(), ca.credential().certificatePem()),
        IDENTITY);
  }
}
