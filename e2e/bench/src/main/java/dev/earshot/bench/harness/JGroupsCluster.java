package dev.earshot.bench.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.zip.DataFormatException;
import org.HdrHistogram.Histogram;
import org.jgroups.JChannel;

/**
 * Three JGroups members on TCP. JGroups has no servers, so the publisher is itself the first
 * member.
 */
public final class JGroupsCluster implements SystemUnderTest {
  private static final int MEMBERS = 3;
  private static final long TIMEOUT_SECONDS = 30;

  private final ChildProcesses processes = new ChildProcesses();
  private final List<RemoteSubscriber> subscribers = new ArrayList<>();
  private final JChannel channel;

  public JGroupsCluster() throws Exception {
    List<Integer> ports = ChildProcesses.freePorts(MEMBERS);
    channel = JGroupsMember.channel(ports.get(0), ports).connect(JGroupsMember.GROUP);
    for (int port : ports.subList(1, MEMBERS)) {
      List<String> command = new ArrayList<>();
      command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
      command.addAll(List.of("-Xmx1g", "-XX:+UseSerialGC", "-Djava.net.preferIPv4Stack=true"));
      command.addAll(List.of("-cp", System.getProperty("java.class.path")));
      command.addAll(List.of(JGroupsMember.class.getName(), String.valueOf(port)));
      ports.forEach(each -> command.add(String.valueOf(each)));
      subscribers.add(
          new RemoteSubscriber(
              processes.start(
                  new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT))));
    }
    // A member answers only once it has joined.
    subscribers.forEach(SubscriberStats::takeLatencies);
  }

  @Override
  public void publish(byte[] payload) {
    try {
      channel.send(null, payload);
    } catch (Exception e) {
      throw new IllegalStateException("JGroups refused a message", e);
    }
  }

  @Override
  public List<? extends SubscriberStats> subscribers() {
    return subscribers;
  }

  @Override
  public void close() {
    channel.close();
    processes.close();
  }

  /**
   * Reads a {@link JGroupsMember}'s output. One that finds a fault stops counting, which fails the
   * round.
   */
  private static final class RemoteSubscriber implements SubscriberStats {
    private final Process member;
    private volatile long count;
    private volatile CompletableFuture<String> latencies = new CompletableFuture<>();

    RemoteSubscriber(Process member) {
      this.member = member;
      Thread reader = new Thread(() -> member.inputReader(UTF_8).lines().forEach(this::read));
      reader.setDaemon(true);
      reader.setUncaughtExceptionHandler((thread, e) -> latencies.completeExceptionally(e));
      reader.start();
    }

    private void read(String line) {
      if (line.startsWith(JGroupsMember.LATENCIES)) {
        latencies.complete(line.substring(JGroupsMember.LATENCIES.length()));
      } else {
        count = Long.parseLong(line);
      }
    }

    @Override
    public long count() {
      return count;
    }

    @Override
    public Histogram takeLatencies() {
      latencies = new CompletableFuture<>();
      try {
        member.getOutputStream().write('\n');
        member.getOutputStream().flush();
        String encoded = latencies.orTimeout(TIMEOUT_SECONDS, SECONDS).join();
        return Histogram.decodeFromCompressedByteBuffer(
            ByteBuffer.wrap(Base64.getDecoder().decode(encoded)), 0);
      } catch (IOException | DataFormatException e) {
        throw new IllegalStateException("a JGroups member did not answer", e);
      }
    }
  }
}
