package dev.earshot.e2e.rig;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A downward API volume, which the kubelet updates by swapping a link to a new folder. */
public record DownwardVolume(Path dir) {
  public Path labels() {
    return dir.resolve("labels");
  }

  public DownwardVolume write(String labels) throws IOException {
    Path data = Files.createDirectories(dir).resolve("..data");
    Path old = Files.exists(data) ? data.toRealPath() : null;
    Path next = Files.createTempDirectory(dir, "..");
    Files.writeString(next.resolve("labels"), labels);
    Files.move(
        Files.createSymbolicLink(dir.resolve("..data_tmp"), next.getFileName()), data, ATOMIC_MOVE);
    if (old == null) {
      Files.createSymbolicLink(labels(), Path.of("..data", "labels"));
    } else {
      Files.delete(old.resolve("labels"));
      Files.delete(old);
    }
    return this;
  }
}
