package dev.earshot.runtime.remote;

import com.google.common.base.Splitter;
import dev.earshot.rpc.Addresses;
import dev.earshot.runtime.loop.PeerEventLoop;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import java.util.List;

/**
 * The channels to one service's replicas. Calls go to one until it fails, and then to the next. An
 * address that failed gets a new connection, which behind a load balancer may reach another
 * replica.
 */
final class ReplicaChannels {
  private static final long REDIAL_MILLIS = 50;

  /**
   * The least time between reconnects, or a replica that refuses every call would cost a handshake
   * for each.
   */
  private static final long RECONNECT_MILLIS = 500;

  private final List<ManagedChannel> channels;
  private final long[] nextRedial;
  private final PeerEventLoop loop;
  private long turn;
  private long nextReconnect;

  ReplicaChannels(String key, String addresses, GrpcChannels opener, PeerEventLoop loop) {
    List<String> each = Splitter.on(',').trimResults().splitToList(addresses);
    each.forEach(address -> Addresses.check(key, address));
    this.channels = each.stream().map(opener::open).toList();
    this.nextRedial = new long[each.size()];
    this.loop = loop;
  }

  int size() {
    return channels.size();
  }

  /** Counts the moves to the next replica. */
  long turn() {
    return turn;
  }

  ManagedChannel current() {
    ManagedChannel channel = channels.get(index());
    // gRPC would go on failing calls for up to two minutes after the service has come back.
    if (loop.now() >= nextRedial[index()]
        && channel.getState(false) == ConnectivityState.TRANSIENT_FAILURE) {
      nextRedial[index()] = loop.now() + REDIAL_MILLIS;
      channel.enterIdle();
    }
    return channel;
  }

  /**
   * Moves to the next replica. Many calls fail together, and only the first of them causes a move.
   */
  void moveOnFrom(long failedTurn) {
    if (failedTurn != turn) {
      return;
    }
    if (loop.now() >= nextReconnect) {
      nextReconnect = loop.now() + RECONNECT_MILLIS;
      channels.get(index()).enterIdle();
    }
    turn++;
  }

  /** Lets the calls under way finish. */
  void close() {
    channels.forEach(ManagedChannel::shutdown);
  }

  boolean isClosed() {
    return channels.stream().allMatch(ManagedChannel::isTerminated);
  }

  private int index() {
    return (int) (turn % size());
  }
}
