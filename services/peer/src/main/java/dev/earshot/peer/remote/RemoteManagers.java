package dev.earshot.peer.remote;

import static dev.earshot.overlay.host.BootstrapDirectory.DEADLINE_MILLIS;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.HypercubeManagers;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.routing.managed.CubeManager;
import dev.earshot.peer.loop.Loop;
import dev.earshot.wire.managed.CheckInRequest;
import dev.earshot.wire.managed.CheckInResponse;
import dev.earshot.wire.managed.ListManagersRequest;
import dev.earshot.wire.managed.ListManagersResponse;
import dev.earshot.wire.managed.ManagerServiceGrpc;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jboss.logging.Logger;

/** The managers that the bootstrap directory names. Each gets a channel when it is first called. */
final class RemoteManagers implements HypercubeManagers {
  private static final Logger LOG = Logger.getLogger(RemoteManagers.class);
  private static final long WARNING_MILLIS = 60_000;

  private final RemoteService directory;
  private final Channels channels;
  private final Loop loop;

  /** The longest unused first. */
  private final Map<String, RemoteService> byAddress =
      new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);

  private long nextWarning = Long.MIN_VALUE;

  RemoteManagers(RemoteService directory, Channels channels, Loop loop) {
    this.directory = directory;
    this.channels = channels;
    this.loop = loop;
  }

  @Override
  public void list(Reply<ListManagersResponse> reply) {
    directory.call(
        ManagerServiceGrpc.getListManagersMethod(),
        ListManagersRequest.getDefaultInstance(),
        DEADLINE_MILLIS,
        reply);
  }

  @Override
  public void checkIn(String address, CheckInRequest request, Reply<CheckInResponse> reply) {
    RemoteService manager;
    try {
      manager = address.isEmpty() ? directory : at(address);
    } catch (IllegalArgumentException malformed) {
      Refusal refusal = Refusal.unavailable("a manager has the malformed address " + address);
      loop.schedule(0, () -> reply.fail(refusal));
      return;
    }
    manager.call(ManagerServiceGrpc.getCheckInMethod(), request, DEADLINE_MILLIS, logged(reply));
  }

  Collection<RemoteService> opened() {
    return List.copyOf(byAddress.values());
  }

  /** A peer goes on asking, so only the log can say why its space stays on the backbone. */
  private Reply<CheckInResponse> logged(Reply<CheckInResponse> reply) {
    return Reply.of(
        reply::ok,
        refusal -> {
          if (refusal.kind() != Refusal.Kind.UNAVAILABLE && loop.now() >= nextWarning) {
            nextWarning = loop.now() + WARNING_MILLIS;
            LOG.warnf("A manager refuses this peer: %s", refusal.reason());
          }
          reply.fail(refusal);
        });
  }

  private RemoteService at(String address) {
    RemoteService manager =
        byAddress.computeIfAbsent(
            address, unused -> new RemoteService("manager " + address, address, channels, loop));
    if (byAddress.size() > CubeManager.MAX_MANAGERS) {
      byAddress.remove(byAddress.keySet().iterator().next()).close();
    }
    return manager;
  }
}
