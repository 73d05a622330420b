package dev.earshot.e2e.rig;

import dev.earshot.client.EarshotClient;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.v1.Space;
import java.nio.file.Path;
import java.util.List;

/** One cluster for many tests, since starting JVMs is most of what they cost. */
final class SharedCluster implements AutoCloseable {
  /** Longer than any test waits, so a test fails if a repair only works once a peer has lapsed. */
  private static final String GRACE = "2m";

  private final LocalCluster cluster = LocalCluster.builder().peers(0).opax(0).build();
  private int spaces;

  LocalCluster cluster() {
    return cluster;
  }

  /**
   * Replaces what earlier tests killed, deletes their spaces, and returns the name of a new one.
   */
  String prepare(int peers) {
    cluster.services().stream()
        .filter(service -> !service.isAlive())
        .forEach(ClusterProcess::start);
    runningPeers().stream().skip(peers).forEach(ClusterProcess::stop);
    for (int i = runningPeers().size(); i < peers; i++) {
      addPeer().start();
    }
    cluster.processes().stream()
        .filter(ClusterProcess::isAlive)
        .toList()
        .forEach(ClusterProcess::awaitReady);
    cluster.services().forEach(ClusterProcess::awaitReady);
    cluster.awaitOverlay("default");

    String name = "test-" + ++spaces;
    try (EarshotClient client = EarshotClient.connect(runningPeers().get(0).address())) {
      // The peer may not have noticed yet that the directory is back.
      Waiting.await("the space directory")
          .ignoreExceptions()
          .until(() -> client.spaces().list("", true), listing -> true)
          .getSpacesList()
          .stream()
          .map(Space::getName)
          .filter(old -> !old.equals("default"))
          .forEach(client.spaces()::delete);
      client.spaces().create(Space.newBuilder().setName(name).build());
    }
    cluster.awaitOverlay(name);
    return name;
  }

  @Override
  public void close() {
    cluster.close();
  }

  private ClusterProcess addPeer() {
    ClusterProcess peer = cluster.addPeer().property("earshot.peer.grace", GRACE);
    peer.property("earshot.opax.max-connections", "48")
        .property("earshot.opax.frame-timeout", "3s");
    Path labels = DownwardVolume.of(peer).write("").labels();
    return peer.property("earshot.peer.labels-file", labels.toString());
  }

  private List<ClusterProcess> runningPeers() {
    return cluster.peers().stream().filter(ClusterProcess::isAlive).toList();
  }
}
