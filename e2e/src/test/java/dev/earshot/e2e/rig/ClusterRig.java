package dev.earshot.e2e.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.local.LocalCluster;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ExtensionContext.Store;
import org.opentest4j.TestAbortedException;

/**
 * Gives a test its processes, and ends them after it. The test also fails if one of them logged an
 * error or a stack trace. The logs of a failed test are kept in {@code e2e/target/logs}.
 */
public final class ClusterRig implements BeforeEachCallback, AfterEachCallback {
  public static final Path ROOT = Path.of(System.getProperty("earshot.root", ".."));

  private final Deque<AutoCloseable> clients = new ArrayDeque<>();
  private final List<LocalCluster> ownClusters = new ArrayList<>();
  private final List<LogFolder> logs = new ArrayList<>();
  private final List<Pattern> expectedInLogs = new ArrayList<>();
  private Store everyTest;
  private String testName;

  /** A new space on the shared cluster. A test may kill what it likes, but must thaw it. */
  public SpaceFixture sharedCluster(int peers) {
    SharedCluster shared =
        everyTest.computeIfAbsent(
            SharedCluster.class, key -> new SharedCluster(), SharedCluster.class);
    watch(shared.cluster());
    return new SpaceFixture(this, shared.cluster(), shared.prepare(peers));
  }

  /** A cluster for this test alone, with nothing started yet. */
  public LocalCluster ownCluster(LocalCluster.Builder builder) {
    LocalCluster cluster = builder.build();
    ownClusters.add(cluster);
    watch(cluster);
    return cluster;
  }

  /** Starts what is not running, and returns a fixture in the space {@code default}. */
  public SpaceFixture start(LocalCluster cluster) {
    return new SpaceFixture(this, cluster.start(), "default");
  }

  public <T extends AutoCloseable> T closeLater(T resource) {
    clients.push(resource);
    return resource;
  }

  /** What this matches in a log does not fail the test. */
  public void expectInLogs(Pattern pattern) {
    expectedInLogs.add(pattern);
  }

  /** Prints the test's one line of figures. */
  public void report(String figures) {
    System.out.println(testName + ": " + figures);
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    everyTest = context.getRoot().getStore(ExtensionContext.Namespace.create(ClusterRig.class));
    testName =
        context.getRequiredTestClass().getSimpleName()
            + "."
            + context.getRequiredTestMethod().getName();
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    boolean passed = false;
    try {
      while (!clients.isEmpty()) {
        clients.pop().close();
      }
      for (LogFolder folder : logs) {
        assertThat(folder.alarmingLines(expectedInLogs.toArray(Pattern[]::new)))
            .as("alarming lines in the logs")
            .isEmpty();
      }
      passed = context.getExecutionException().filter(ClusterRig::isFailure).isEmpty();
    } finally {
      end(passed);
    }
  }

  /** Treats the files {@code *.log} in this folder as the logs of the test's processes. */
  public LogFolder watch(Path dir) {
    try {
      LogFolder folder = new LogFolder(Files.createDirectories(dir));
      logs.add(folder);
      return folder;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static boolean isFailure(Throwable thrown) {
    return !(thrown instanceof TestAbortedException);
  }

  private void watch(LocalCluster cluster) {
    watch(cluster.dir().resolve("logs"));
  }

  private void end(boolean passed) throws IOException {
    try {
      if (!passed) {
        keepLogs();
      }
    } finally {
      ownClusters.forEach(LocalCluster::close);
      // A failed test may have left the shared cluster broken.
      if (!passed && everyTest.remove(SharedCluster.class) instanceof SharedCluster shared) {
        shared.close();
      }
    }
  }

  private void keepLogs() throws IOException {
    Path kept = ROOT.resolve("e2e/target/logs").resolve(testName);
    for (int i = 0; i < logs.size(); i++) {
      logs.get(i).copyTo(kept.resolve(String.valueOf(i)));
    }
    report("did not pass; the logs are in " + kept);
  }
}
