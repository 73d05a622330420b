package dev.earshot.runtime.remote;

import static dev.earshot.overlay.host.BootstrapDirectory.DEADLINE_MILLIS;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.HypercubeManagerService;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.routing.managed.CubeManager;
import dev.earshot.runtime.loop.PeerEventLoop;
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

/**
 * Calls the managers of managed hypercubes, which the bootstrap directory lists. Each gets a
 * channel when it is first called.
 */
final class HypercubeManagerClient implements HypercubeManagerService {
  private static final Logger LOG = Logger.getLogger(HypercubeManagerClient.class);
  private static final long WARNING_MILLIS = 60_000;

  private final FailoverClient directory;
  private final GrpcChannels channels;
  private final PeerEventLoop loop;

  /** Least recently used first. */
  private final Map<String, FailoverClient> byAddress =
      new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);

  private long nextWarning = Long.MIN_VALUE;

  HypercubeManagerClient(FailoverClient directory, GrpcChannels channels, PeerEventLoop loop) {
    this.directory = directory;
    this.channels = channels;
    this.loop = loop;
  }

  @Override
  public void list(ReplyCallback<ListManagersResponse> reply) {
    directory.call(
        ManagerServiceGrpc.getListManagersMethod(),
        ListManagersRequest.getDefaultInstance(),
        DEADLINE_MILLIS,
        reply);
  }

  @Override
  public void checkIn(
      String address, CheckInRequest request, ReplyCallback<CheckInResponse> reply) {
    FailoverClient manager;
    try {
      manager = address.isEmpty() ? directory : at(address);
    } catch (IllegalArgumentException malformed) {
      Refusal refusal = Refusal.unavailable("a manager has the malformed address " + address);
      loop.schedule(0, () -> reply.fail(refusal));
      return;
    }
    manager.call(ManagerServiceGrpc.getCheckInMethod(), request, DEADLINE_MILLIS, logged(reply));
  }

  Collection<FailoverClient> opened() {
    return List.copyOf(byAddress.values());
  }

  /**
   * Logs refusals. The peer just retries, so nothing else would show why its space falls back on
   * the plain hypercube.
   */
  private ReplyCallback<CheckInResponse> logged(ReplyCallback<CheckInResponse> reply) {
    return ReplyCallback.of(
        reply::ok,
        refusal -> {
          if (refusal.kind() != Refusal.Kind.UNAVAILABLE && loop.now() >= nextWarning) {
            nextWarning = loop.now() + WARNING_MILLIS;
            LOG.warnf("A manager refuses this peer: %s", refusal.reason());
          }
          reply.fail(refusal);
        });
  }

  private FailoverClient at(String address) {
    FailoverClient manager =
        byAddress.computeIfAbsent(
            address, unused -> new FailoverClient("manager " + address, address, channels, loop));
    if (byAddress.size() > CubeManager.MAX_MANAGERS) {
      byAddress.remove(byAddress.keySet().iterator().next()).close();
    }
    return manager;
  }
}
