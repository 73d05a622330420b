package dev.earshot.e2e.rig;

import dev.earshot.local.ClusterProcess;
import java.nio.file.Path;
import java.util.Map;

/** The volume of the downward API that holds a pod's labels. */
public record DownwardVolume(Path dir) {
  private static final String LABELS = "labels";

  /** The one that a peer of the shared cluster follows. */
  public static DownwardVolume of(ClusterProcess peer) {
    return new DownwardVolume(peer.log().resolveSibling(peer.name() + ".podinfo"));
  }

  public Path labels() {
    return dir.resolve(LABELS);
  }

  public DownwardVolume write(String labels) {
    KubeletVolume.write(dir, Map.of(LABELS, labels));
    return this;
  }
}
