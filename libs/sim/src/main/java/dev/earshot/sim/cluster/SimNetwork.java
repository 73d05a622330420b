package dev.earshot.sim.cluster;

import static java.util.Objects.requireNonNull;

import dev.earshot.overlay.host.Transport;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.wire.overlay.Frame;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Carries frames as TCP would: in order, late at times, and lost only with the connection. */
final class SimNetwork {
  private static final long MIN_DELAY = VirtualTime.MILLISECOND / 5;
  private static final long MAX_DELAY = VirtualTime.millis(5);
  private static final long MAX_SPIKE = VirtualTime.millis(150);
  private static final int FRAMES_PER_SPIKE = 2_000;
  private static final long MAX_RETRANSMIT_WAIT = VirtualTime.millis(500);

  private final SimContext context;
  private final RandomGenerator random;
  private final TrafficStats traffic;
  private final Map<String, Endpoint> byId = new HashMap<>();
  private final Map<String, Endpoint> byAddress = new HashMap<>();
  private final List<NetworkPartition> partitions = new ArrayList<>();
  private final Map<Pipe, List<Runnable>> stalled = new LinkedHashMap<>();
  private @Nullable FrameInterceptor interceptor;

  SimNetwork(SimContext context, RandomGenerator random, TrafficStats traffic) {
    this.context = context;
    this.random = random;
    this.traffic = traffic;
  }

  Transport attach(SimPeer peer) {
    Endpoint endpoint = new Endpoint(peer);
    byId.put(peer.id(), endpoint);
    byAddress.put(peer.address(), endpoint);
    return (to, frame) -> {
      // A frame that an interceptor has changed can name a peer that never ran.
      if (interceptor == null || byId.containsKey(to.getId())) {
        send(endpoint.pipeTo(to.getId()), frame);
      }
    };
  }

  void interceptFrames(FrameInterceptor next) {
    interceptor = next;
  }

  /** The peer's process has ended. */
  void detach(SimPeer peer, HistoryEvent.Exit exit) {
    Endpoint endpoint = endpointOf(peer.id());
    endpoint.closed = true;
    endpoint.silent = exit == HistoryEvent.Exit.VANISH;
    for (Pipe pipe : endpoint.pipes.values()) {
      if (exit != HistoryEvent.Exit.LEAVE && (endpoint.silent || random.nextBoolean())) {
        pipe.loseFrames();
      }
      if (pipe.open && !endpoint.silent) {
        carry(pipe, () -> pipe.to.peer.linkReset(peer));
      }
    }
  }

  void reset(SimPeer one, SimPeer other) {
    context.record(new HistoryEvent.LinkReset(one.name(), other.name()));
    reset(endpointOf(one.id()).pipeTo(other.id()));
  }

  void limit(SimPeer peer, long bytesPerSecond) {
    Endpoint endpoint = endpointOf(peer.id());
    endpoint.out.limit(bytesPerSecond);
    endpoint.in.limit(bytesPerSecond);
  }

  InjectedFault partition(NetworkPartition partition) {
    partitions.add(partition);
    InjectedFault fault =
        context.begin(
            HistoryEvent.FaultKind.PARTITION, partition.toString(), () -> heal(partition));
    context.record(partition.asEvent(fault.number));
    return fault;
  }

  boolean reachesServices(SimPeer peer) {
    return partitions.stream().noneMatch(each -> each.hidesServicesFrom(peer.address()));
  }

  long delay() {
    return random.nextLong(
        MIN_DELAY, random.nextInt(FRAMES_PER_SPIKE) == 0 ? MAX_SPIKE : MAX_DELAY);
  }

  private void send(Pipe pipe, Frame frame) {
    pipe.open = true;
    pipe.back.open = true;
    if (interceptor == null) {
      traffic.sent(frame, pipe.from.peer);
    }
    carry(pipe, passBandwidthLimits(pipe, frame), () -> arrive(pipe, frame));
  }

  /** The slower end decides when the frame is through. */
  private long passBandwidthLimits(Pipe pipe, Frame frame) {
    long now = context.scheduler.now();
    if (!pipe.from.out.isLimited() && !pipe.to.in.isLimited()) {
      return now;
    }
    int bytes = frame.getSerializedSize();
    return Math.max(pipe.from.out.pass(bytes, now), pipe.to.in.pass(bytes, now));
  }

  private void carry(Pipe pipe, Runnable arrival) {
    carry(pipe, context.scheduler.now(), arrival);
  }

  private void carry(Pipe pipe, long departure, Runnable arrival) {
    int connection = pipe.connection;
    pipe.lastArrival = Math.max(pipe.lastArrival, departure + delay());
    context.scheduler.at(
        pipe.lastArrival,
        () -> {
          if (connection != pipe.connection) {
            return;
          }
          if (isBlocked(pipe) || (!stalled.isEmpty() && stalled.containsKey(pipe))) {
            stalled.computeIfAbsent(pipe, unused -> new ArrayList<>()).add(arrival);
          } else {
            arrival.run();
          }
        });
  }

  private void arrive(Pipe pipe, Frame frame) {
    SimPeer sender = pipe.from.peer;
    SimPeer receiver = pipe.to.peer;
    if (!pipe.to.closed && interceptor != null) {
      interceptor.intercept(sender, receiver, frame);
    } else if (!pipe.to.closed) {
      traffic.arrived(frame, receiver);
      receiver.receive(sender, frame);
    } else if (!requireNonNull(byAddress.get(receiver.address())).silent) {
      carry(pipe.back, () -> sender.peerGone(receiver));
    }
  }

  private void reset(Pipe pipe) {
    for (Pipe direction : List.of(pipe, pipe.back)) {
      direction.loseFrames();
      direction.open = false;
      context.scheduler.after(0, () -> direction.to.peer.linkReset(direction.from.peer));
    }
  }

  /** Each stalled connection has either timed out by now, or retransmits in a moment. */
  private void heal(NetworkPartition partition) {
    partitions.remove(partition);
    double shareReset = random.nextInt(3) / 2.0;
    for (Pipe pipe : List.copyOf(stalled.keySet())) {
      if (isBlocked(pipe) || !stalled.containsKey(pipe)) {
        continue;
      }
      if (random.nextDouble() < shareReset) {
        reset(pipe);
      } else {
        context.scheduler.after(random.nextLong(MAX_RETRANSMIT_WAIT), () -> release(pipe));
      }
    }
  }

  private void release(Pipe pipe) {
    List<Runnable> arrivals = isBlocked(pipe) ? null : stalled.remove(pipe);
    if (arrivals != null) {
      arrivals.forEach(Runnable::run);
    }
  }

  private boolean isBlocked(Pipe pipe) {
    for (NetworkPartition partition : partitions) {
      if (partition.blocks(pipe.from.peer.address(), pipe.to.peer.address())) {
        return true;
      }
    }
    return false;
  }

  private Endpoint endpointOf(String peerId) {
    return requireNonNull(byId.get(peerId), "a frame for a peer that never ran");
  }

  /** One peer process's attachment to the network. */
  private final class Endpoint {
    final SimPeer peer;
    final Map<String, Pipe> pipes = new LinkedHashMap<>();
    final BandwidthLimiter out = new BandwidthLimiter();
    final BandwidthLimiter in = new BandwidthLimiter();
    boolean closed;
    boolean silent;

    Endpoint(SimPeer peer) {
      this.peer = peer;
    }

    Pipe pipeTo(String peerId) {
      Pipe pipe = pipes.get(peerId);
      if (pipe == null) {
        pipe = new Pipe(this, endpointOf(peerId));
        pipe.to.pipes.put(peer.id(), pipe.back);
        pipes.put(peerId, pipe);
      }
      return pipe;
    }
  }

  /** One direction of the connection between two peers. */
  private final class Pipe {
    final Endpoint from;
    final Endpoint to;
    final Pipe back;
    int connection;
    long lastArrival;
    boolean open;

    Pipe(Endpoint from, Endpoint to) {
      this.from = from;
      this.to = to;
      this.back = new Pipe(this);
    }

    private Pipe(Pipe back) {
      this.from = back.to;
      this.to = back.from;
      this.back = back;
    }

    void loseFrames() {
      connection++;
      stalled.remove(this);
    }
  }
}
