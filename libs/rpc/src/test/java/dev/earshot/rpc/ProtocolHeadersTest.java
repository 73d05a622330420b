package dev.earshot.rpc;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.Metadata;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ProtocolHeadersTest {
  @Test
  void clustersMustMatch() {
    assertThat(ProtocolHeaders.mismatch("zürich", ProtocolHeaders.headers("zürich"))).isEmpty();
    assertThat(ProtocolHeaders.mismatch("zürich", ProtocolHeaders.headers("zärich")).orElseThrow())
        .contains("zürich", "zärich");
    assertThat(ProtocolHeaders.mismatch("zürich", new Metadata()).orElseThrow())
        .contains("no cluster");
  }

  @Test
  void onlyNeighbouringVersionsAreAccepted() {
    assertThat(withVersion(ProtocolHeaders.VERSION + 1)).isEmpty();
    assertThat(withVersion(ProtocolHeaders.VERSION + 2).orElseThrow()).contains("protocol version");
    assertThat(withVersion(ProtocolHeaders.VERSION - 2).orElseThrow()).contains("protocol version");
    assertThat(withVersion("one").orElseThrow()).contains("malformed");
  }

  private static Optional<String> withVersion(Object version) {
    Metadata headers = ProtocolHeaders.headers("earshot");
    headers.put(ProtocolHeaders.VERSION_KEY, version.toString());
    return ProtocolHeaders.mismatch("earshot", headers);
  }
}
