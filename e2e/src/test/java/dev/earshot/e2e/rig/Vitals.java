package dev.earshot.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.local.Node;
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
 * What a process holds. Needs Linux.
 *
 * @param bytesByClass its heap, after a full collection
 * @param threads their names, without the JVM's compilers, which come and go
 */
public record Vitals(Map<String, Long> bytesByClass, List<String> threads, long sockets) {
  private static final Pattern HISTOGRAM_ROW =
      Pattern.compile("(?m)^ *\\d+: +\\d+ +(\\d+) +(\\S+)");

  public static Vitals of(Node node) {
    Map<String, Long> heap = new HashMap<>();
    HISTOGRAM_ROW
        .matcher(jcmd(node, "GC.class_histogram"))
        .results()
        .forEach(row -> heap.merge(row.group(2), Long.valueOf(row.group(1)), Long::sum));
    List<String> threads = each(node, "task", task -> Files.readString(task.resolve("comm")));
    List<String> files = each(node, "fd", file -> Files.readSymbolicLink(file).toString());
    return new Vitals(
        heap,
        threads.stream().filter(name -> !name.contains("Compiler")).sorted().toList(),
        files.stream().filter(file -> file.startsWith("socket:")).count());
  }

  /** What the processes have used so far, which others' load on the machine hardly changes. */
  public static Duration cpu(List<Node> nodes) {
    return nodes.stream()
        .map(node -> ProcessHandle.of(node.pid()).orElseThrow().info().totalCpuDuration())
        .map(used -> used.orElseThrow())
        .reduce(Duration.ZERO, Duration::plus);
  }

  public long heapBytes() {
    return bytesByClass.values().stream().mapToLong(Long::longValue).sum();
  }

  /** The classes whose objects have grown most, with the bytes. */
  public List<Map.Entry<String, Long>> growthSince(Vitals before) {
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

  private static String jcmd(Node node, String command) {
    Path jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd");
    try {
      Process process =
          new ProcessBuilder(jcmd.toString(), String.valueOf(node.pid()), command)
              .redirectErrorStream(true)
              .start();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      if (process.onExit().join().exitValue() != 0) {
        throw new AssertionError("jcmd failed on " + node + ": " + output);
      }
      return output;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private interface Reading {
    String of(Path entry) throws IOException;
  }

  private static List<String> each(Node node, String folder, Reading reading) {
    List<String> found = new ArrayList<>();
    try (Stream<Path> entries = Files.list(Path.of("/proc", String.valueOf(node.pid()), folder))) {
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
