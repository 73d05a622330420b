package dev.earshot.e2e.rig;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import dev.earshot.local.Node;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The labels file that each peer of the shared cluster follows. */
public final class PodLabels {
  private PodLabels() {}

  /** Replaces the file in one step, as Kubernetes does. */
  public static void write(Node peer, String lines) {
    Path file = file(peer);
    try {
      Files.move(Files.writeString(file.resolveSibling("next.labels"), lines), file, ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Path file(Node peer) {
    return peer.log().resolveSibling(peer.name() + ".labels");
  }
}
