package dev.earshot.e2e.rig;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Updates a volume as the kubelet does: all files at once, by swapping a link to a new folder. */
final class KubeletVolume {
  private static final String DATA = "..data";

  private KubeletVolume() {}

  static void write(Path dir, Map<String, String> files) {
    try {
      Path data = Files.createDirectories(dir).resolve(DATA);
      Path old = Files.exists(data) ? data.toRealPath() : null;
      Path next = Files.createTempDirectory(dir, "..");
      for (Map.Entry<String, String> file : files.entrySet()) {
        Files.writeString(next.resolve(file.getKey()), file.getValue());
      }
      Path link = Files.createSymbolicLink(dir.resolve("..data_tmp"), next.getFileName());
      Files.move(link, data, ATOMIC_MOVE);
      for (String name : files.keySet()) {
        if (!Files.exists(dir.resolve(name), NOFOLLOW_LINKS)) {
          Files.createSymbolicLink(dir.resolve(name), Path.of(DATA, name));
        }
      }
      if (old != null) {
        MoreFiles.deleteRecursively(old, RecursiveDeleteOption.ALLOW_INSECURE);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
