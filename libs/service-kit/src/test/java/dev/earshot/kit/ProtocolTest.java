package dev.earshot.kit;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.Metadata;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ProtocolTest {
  @Test
  void clustersMustMatch() {
    assertThat(Protocol.mismatch("zürich", Protocol.headers("zürich"))).isEmpty();
    assertThat(Protocol.mismatch("zürich", Protocol.headers("zärich")).orElseThrow())
        .contains("zürich", "zärich");
    assertThat(Protocol.mismatch("zürich", new Metadata()).orElseThrow()).contains("no cluster");
  }

  @Test
  void onlyNeighbouringVersionsAreAccepted() {
    assertThat(withVersion(Protocol.VERSION + 1)).isEmpty();
    assertThat(withVersion(Protocol.VERSION + 2).orElseThrow()).contains("protocol version");
    assertThat(withVersion(Protocol.VERSION - 2).orElseThrow()).contains("protocol version");
    assertThat(withVersion("one").orElseThrow()).contains("malformed");
  }

  private static Optional<String> withVersion(Object version) {
    Metadata headers = Protocol.headers("earshot");
    headers.put(Protocol.VERSION_KEY, version.toString());
    return Protocol.mismatch("earshot", headers);
  }
}
