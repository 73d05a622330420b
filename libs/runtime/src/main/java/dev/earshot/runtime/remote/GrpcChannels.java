package dev.earshot.runtime.remote;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.earshot.rpc.Addresses;
import dev.earshot.rpc.ProtocolHeaders;
import dev.earshot.rpc.tls.ClusterTls;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.loop.SocketBufferSizes;
import io.grpc.ManagedChannel;
import io.grpc.netty.NettyChannelBuilder;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.nio.NioSocketChannel;

/** Opens channels to the cluster's other processes. Their sockets and callbacks use the loop. */
public final class GrpcChannels {
  /** The largest message between two of the cluster's processes. */
  public static final int MAX_MESSAGE_BYTES = 32 << 20;

  private static final int CONNECT_MILLIS = 2_000;

  /** Pings replace a half-dead connection sooner than TCP would. gRPC allows no shorter period. */
  private static final int PING_SECONDS = 10;

  private static final int PING_TIMEOUT_SECONDS = 5;

  private final PeerEventLoop loop;
  private final String cluster;
  private final ClusterTls tls;

  public GrpcChannels(PeerEventLoop loop, String cluster, ClusterTls tls) {
    this.tls = tls;
    this.loop = loop;
    this.cluster = cluster;
  }

  public ManagedChannel open(String address) {
    return tls.secure(NettyChannelBuilder.forTarget(Addresses.target(address)))
        .eventLoopGroup(loop.thread())
        .channelType(NioSocketChannel.class)
        .executor(loop)
        .withOption(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_MILLIS)
        .withOption(ChannelOption.WRITE_BUFFER_WATER_MARK, SocketBufferSizes.WRITES)
        .withOption(ChannelOption.RCVBUF_ALLOCATOR, SocketBufferSizes.reads())
        .keepAliveTime(PING_SECONDS, SECONDS)
        .keepAliveTimeout(PING_TIMEOUT_SECONDS, SECONDS)
        .keepAliveWithoutCalls(true)
        .maxInboundMessageSize(MAX_MESSAGE_BYTES)
        .disableRetry()
        .disableServiceConfigLookUp()
        .intercept(ProtocolHeaders.clientInterceptor(cluster))
        .build();
  }
}
