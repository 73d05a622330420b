package dev.earshot.bench.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.HdrHistogram.Histogram;
import org.jgroups.JChannel;
import org.jgroups.Message;
import org.jgroups.Receiver;
import org.jgroups.protocols.FRAG4;
import org.jgroups.protocols.NAKACK4;
import org.jgroups.protocols.TCP;
import org.jgroups.protocols.TCPPING;
import org.jgroups.protocols.UNICAST4;
import org.jgroups.protocols.pbcast.GMS;

/**
 * The process of a subscribing JGroups member. It prints its count now and then, and its latencies
 * for each line of standard input.
 */
public final class JGroupsMember implements Receiver {
  static final String GROUP = "bench";
  static final String LATENCIES = "latencies ";

  private static final int REPORT_MESSAGES = 2_048;
  private static final int REPORT_BYTES = 1 << 20;
  private static final int SOCKET_BYTES = 4 << 20;

  /** As in JGroups' tcp-new.xml. A window above the bundler's queue makes that drop messages. */
  private static final int WINDOW_MESSAGES = 8_192;

  private final CheckingSubscriber stats = new CheckingSubscriber();
  private int unreportedBytes;

  private JGroupsMember() {}

  /** The arguments are this member's port, then every member's. */
  public static void main(String[] args) throws Exception {
    List<Integer> ports = Arrays.stream(args).map(Integer::valueOf).toList();
    JGroupsMember member = new JGroupsMember();
    try (JChannel channel = channel(ports.get(0), ports.subList(1, ports.size()))) {
      channel.setReceiver(member).connect(GROUP);
      BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      while (requests.readLine() != null) {
        System.out.println(LATENCIES + encode(member.stats.takeLatencies()));
      }
    }
  }

  /** NAKACK4's fixed window does the flow control, in place of the credits of MFC and UFC. */
  static JChannel channel(int port, List<Integer> all) throws Exception {
    Logger.getLogger("").setLevel(Level.WARNING);
    InetAddress loopback = InetAddress.getLoopbackAddress();
    TCP tcp = new TCP();
    tcp.setRecvBufSize(SOCKET_BYTES).setSendBufSize(SOCKET_BYTES);
    tcp.tcpNodelay(true).setBindAddress(loopback).setBindPort(port).setPortRange(0);
    TCPPING discovery = new TCPPING();
    discovery.setInitialHosts(
        all.stream().map(each -> new InetSocketAddress(loopback, each)).toList());
    discovery.setPortRange(0);
    return new JChannel(
            tcp,
            discovery,
            new NAKACK4().capacity(WINDOW_MESSAGES).useMcastXmit(false),
            new UNICAST4(),
            new GMS().printLocalAddress(false).setJoinTimeout(500),
            new FRAG4())
        .setDiscardOwnMessages(true);
  }

  @Override
  public void receive(Message message) {
    ByteBuffer payload =
        ByteBuffer.wrap(message.getArray(), message.getOffset(), message.getLength());
    stats.take(payload);
    unreportedBytes += Math.max(message.getLength(), REPORT_BYTES / REPORT_MESSAGES);
    if (unreportedBytes >= REPORT_BYTES
        || payload.get(payload.position() + NumberedPayload.LAST_AT) != 0) {
      unreportedBytes = 0;
      System.out.println(stats.count());
    }
  }

  private static String encode(Histogram histogram) {
    ByteBuffer bytes = ByteBuffer.allocate(histogram.getNeededByteBufferCapacity());
    int length = histogram.encodeIntoCompressedByteBuffer(bytes);
    return Base64.getEncoder().encodeToString(Arrays.copyOf(bytes.array(), length));
  }
}
