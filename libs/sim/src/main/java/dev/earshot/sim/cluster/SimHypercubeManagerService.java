package dev.earshot.sim.cluster;

import dev.earshot.overlay.host.BootstrapDirectory;
import dev.earshot.overlay.host.HypercubeManagerService;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.routing.managed.CubeManager;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.wire.managed.CheckInRequest;
import dev.earshot.wire.managed.CheckInResponse;
import dev.earshot.wire.managed.ListManagersResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * Runs the managers of {@code managed-hypercube}, which lose their state in a restart. The first is
 * in the bootstrap directory, and each other in a replica that can fail separately.
 */
public final class SimHypercubeManagerService {
  private final SimContext context;
  private final SimNetwork network;
  private final RandomGenerator random;
  private final List<SimServiceChannel> services = new ArrayList<>();
  private final List<CubeManager> running = new ArrayList<>();
  private List<String> addresses = List.of();
  private int unlisted = 1;
  private long calls;

  SimHypercubeManagerService(
      SimContext context, SimNetwork network, SimServiceChannel directory, RandomGenerator random) {
    this.context = context;
    this.network = network;
    this.random = random;
    services.add(directory);
    running.add(launch());
  }

  /** Restarts the managers as a set of this many. Any beyond that get no more calls. */
  public void scaleTo(int count) {
    addresses = IntStream.range(0, count > 1 ? count : 0).mapToObj(i -> "m" + i).toList();
    while (services.size() < count) {
      int index = services.size();
      services.add(
          new SimServiceChannel(
              context,
              network,
              "m" + index,
              HistoryEvent.FaultKind.MANAGER_OUTAGE,
              () -> restart(index)));
      running.add(launch());
    }
    running.replaceAll(former -> launch());
    unlisted = 1;
  }

  /** A misconfiguration: two replicas, each of which believes that it is the only one. */
  public void scaleToUnlistedPair() {
    scaleTo(2);
    scaleTo(1);
    unlisted = 2;
  }

  public int count() {
    return Math.max(1, addresses.size());
  }

  public SimServiceChannel service(int index) {
    return services.get(index);
  }

  public CubeManager manager(int index) {
    return running.get(index);
  }

  /** How many calls peers have made, answered or not. */
  public long calls() {
    return calls;
  }

  void restart(int index) {
    running.set(index, launch());
  }

  HypercubeManagerService clientFor(SimPeer peer) {
    return new HypercubeManagerService() {
      @Override
      public void list(ReplyCallback<ListManagersResponse> reply) {
        calls++;
        service(0)
            .call(peer, BootstrapDirectory.DEADLINE_MILLIS, () -> manager(0).listManagers(), reply);
      }

      @Override
      public void checkIn(
          String address, CheckInRequest request, ReplyCallback<CheckInResponse> reply) {
        calls++;
        int index =
            address.isEmpty() ? peer.number() % unlisted : Integer.parseInt(address.substring(1));
        service(index)
            .call(
                peer,
                BootstrapDirectory.DEADLINE_MILLIS,
                () -> manager(index).checkIn(request),
                reply);
      }
    };
  }

  private CubeManager launch() {
    return new CubeManager(
        addresses, () -> VirtualTime.toWallMillis(context.scheduler.now()), random);
  }
}
