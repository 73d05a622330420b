package dev.earshot.local;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The directory that holds a cluster's logs and data. One cluster uses it at a time. */
record ClusterDataDirectory(Path dir, boolean temporary, FileChannel lock, Path scratch) {
  /** Opens the given directory, or else makes a temporary one. */
  static ClusterDataDirectory open(@Nullable Path given) {
    try {
      Path dir = given == null ? Files.createTempDirectory("earshot-") : given.toAbsolutePath();
      Files.createDirectories(dir.resolve("logs"));
      Files.createDirectories(dir.resolve("data"));
      FileChannel lock = FileChannel.open(dir.resolve("cluster.lock"), CREATE, WRITE);
      if (!tryLock(lock)) {
        lock.close();
        throw new ClusterException(dir + " is in use by another cluster; choose another directory");
      }
      return new ClusterDataDirectory(
          dir, given == null, lock, Files.createTempDirectory(dir, "scratch-"));
    } catch (IOException e) {
      throw new ClusterException("cannot make the cluster's directory", e);
    }
  }

  Path data() {
    return dir.resolve("data");
  }

  Path log(String name) {
    return dir.resolve("logs").resolve(name + ".log");
  }

  /** What closing removes: all of a temporary folder, and only the scratch files of a given one. */
  Path disposable() {
    return temporary ? dir : scratch;
  }

  void close() {
    try (lock;
        Stream<Path> files = Files.walk(disposable())) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    } catch (IOException e) {
      throw new ClusterException("cannot clean up " + dir, e);
    }
  }

  private static boolean tryLock(FileChannel file) throws IOException {
    try {
      return file.tryLock() != null;
    } catch (OverlappingFileLockException heldByThisProcess) {
      return false;
    }
  }
}
