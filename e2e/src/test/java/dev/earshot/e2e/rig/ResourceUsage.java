package dev.earshot.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.local.ClusterProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The heap, threads and sockets of a process. Needs Linux.
 *
 * @param bytesByClass its heap, after a full collection
 * @param threads their names, without the JVM's compilers, which come and go
 */
public record ResourceUsage(Map<String, Long> bytesByClass, List<String> threads, long sockets) {
  private static final Pattern HISTOGRAM_ROW =
      Pattern.compile("(?m)^ *\\d+: +\\d+ +(\\d+) +(\\S+)");

  public static ResourceUsage of(ClusterProcess process) {
    Map<String, Long> heap = new HashMap<>();
    HISTOGRAM_ROW
        .matcher(jcmd(process, "GC.class_histogram"))
        .results()
        .forEach(row -> heap.merge(row.group(2), Long.valueOf(row.group(1)), Long::sum));
    List<String> threads = each(process, "task", task -> Files.readString(task.resolve("comm")));
    List<String> files = each(process, "fd", file -> Files.readSymbolicLink(file).toString());
    return new ResourceUsage(
        heap,
        threads.stream().filter(name -> !name.contains("Compiler")).sorted().toList(),
        files.stream().filter(file -> file.startsWith("socket:")).count());
  }

  /** The CPU time used so far. Unlike elapsed time, it hardly depends on the machine's load. */
  public static Duration cpu(List<ClusterProcess> processes) {
    return processes.stream()
        .map(process -> ProcessHandle.of(process.pid()).orElseThrow().info().totalCpuDuration())
        .map(used -> used.orElseThrow())
        .reduce(Duration.ZERO, Duration::plus);
  }

  public long heapBytes() {
    return bytesByClass.values().stream().mapToLong(Long::longValue).sum();
  }

  /** The classes whose objects have grown most, with the bytes. */
  public List<Map.Entry<String, Long>> growthSince(ResourceUsage before) {
    Map<String, Long> growth = new HashMap<>(bytesByClass);
    before.bytesByClass.forEach((name, bytes) -> growth.merge(name, -bytes, Long::sum));
    return growth.entrySet().stream()
        .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
        .limit(12)
        .toList();
  }

  @Override
  public String toString() {
    return "%.1f MB, %d threads, %d sockets".formatted(heapBytes() / 1e6, threads.size(), sockets);
  }

  private static String jcmd(ClusterProcess process, String command) {
    Path jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd");
    try {
      Process tool =
          new ProcessBuilder(jcmd.toString(), String.valueOf(process.pid()), command)
              .redirectErrorStream(true)
              .start();
      String output = new String(tool.getInputStream().readAllBytes(), UTF_8);
      if (tool.onExit().join().exitValue() != 0) {
        throw new AssertionError("jcmd failed on " + process + ": " + output);
      }
      return output;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private interface Reading {
    String of(Path entry) throws IOException;
  }

  private static List<String> each(ClusterProcess process, String folder, Reading reading) {
    List<String> found = new ArrayList<>();
    try (Stream<Path> entries =
        Files.list(Path.of("/proc", String.valueOf(process.pid()), folder))) {
      for (Path entry : entries.toList()) {
        try {
          found.add(reading.of(entry).strip());
        } catch (IOException endedMeanwhile) {
          // Then the process no longer holds it.
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return found;
  }
}
