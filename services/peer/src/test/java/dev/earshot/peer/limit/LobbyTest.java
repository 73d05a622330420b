package dev.earshot.peer.limit;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class LobbyTest {
  @Test
  void aFloodFromOneAddressClosesOnlyItsOwnConnections() {
    List<String> closed = new ArrayList<>();
    var lobby = new Lobby<String>(new Ceiling("test", 4, new SimpleMeterRegistry()), closed::add);

    lobby.enter("kubelet", "probe");
    for (int i = 1; i <= 5; i++) {
      lobby.enter("flood", "flood-" + i);
    }
    lobby.enter("peer", "link");
    lobby.leave("peer", "link");
    lobby.enter("client", "first");

    assertThat(closed).containsExactly("flood-1", "flood-2", "flood-3");
  }
}
