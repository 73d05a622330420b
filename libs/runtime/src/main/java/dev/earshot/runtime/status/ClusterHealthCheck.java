package dev.earshot.runtime.status;

import dev.earshot.model.Refusal;
import dev.earshot.model.SpaceNameValidator;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.remote.FailoverClient;
import dev.earshot.runtime.remote.ServiceClients;
import dev.earshot.runtime.space.SpaceManager;
import dev.earshot.v1.GetStatusResponse;
import dev.earshot.v1.Health;
import dev.earshot.v1.Permission;
import dev.earshot.v1.ServiceStatus;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceStatus;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.ProbeRequest;
import dev.earshot.wire.common.ProbeServiceGrpc;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;

/** Probes the supporting services, and checks the spaces of which a caller is an admin. */
public final class ClusterHealthCheck {
  static final long CALL_MILLIS = 3_000;

  private static final int MAX_INSPECTIONS = 16;
  private static final int SPACES_AT_ONCE = 32;

  /** No check of a space begins later than this. */
  private static final long LAST_CHECK_MILLIS = 10_000;

  private final Peer self;
  private final PeerEventLoop loop;
  private final AccessControl access;
  private final ServiceClients services;
  private final SpaceManager spaces;
  private int inspections;

  public ClusterHealthCheck(
      Peer self,
      PeerEventLoop loop,
      AccessControl access,
      ServiceClients services,
      SpaceManager spaces) {
    this.self = self;
    this.loop = loop;
    this.access = access;
    this.services = services;
    this.spaces = spaces;
  }

  /** An empty {@code space} means all of them. */
  public void inspect(Caller caller, String space, ReplyCallback<GetStatusResponse> reply) {
    loop.attempt(
        () -> {
          List<Space> chosen = space.isEmpty() ? administered(caller) : List.of(one(caller, space));
          if (inspections >= MAX_INSPECTIONS) {
            throw new Refusal(
                Refusal.Kind.EXHAUSTED,
                "this peer is at its limit of " + MAX_INSPECTIONS + " status requests at once");
          }
          new Inspection(chosen, reply).start();
        },
        reply::fail);
  }

  private List<Space> administered(Caller caller) {
    List<Space> own =
        spaces.known().values().stream()
            .filter(space -> access.administers(caller, space.getName()))
            .toList();
    // A caller who administers none gets the same refusal as for the default space.
    return own.isEmpty() ? List.of(one(caller, SpaceNameValidator.DEFAULT)) : own;
  }

  private Space one(Caller caller, String name) {
    SpaceNameValidator.check(name);
    access.check(caller, name, Permission.PERMISSION_ADMIN);
    Space space = spaces.known().get(name);
    if (space == null) {
      throw new Refusal(
          Refusal.Kind.NOT_FOUND, "peer " + self.getName() + " knows no space \"" + name + "\"");
    }
    return space;
  }

  /** One request. The services come first, so that no space waits for a directory that is down. */
  private final class Inspection {
    private final Queue<Space> waiting;
    private final int spaceCount;
    private final ReplyCallback<GetStatusResponse> reply;
    private final long lastCheck = loop.now() + LAST_CHECK_MILLIS;
    private final Map<String, ServiceStatus> probed = new TreeMap<>();
    private final Map<String, SpaceStatus> checked = new TreeMap<>();

    Inspection(List<Space> chosen, ReplyCallback<GetStatusResponse> reply) {
      waiting = new ArrayDeque<>(chosen);
      spaceCount = chosen.size();
      this.reply = reply;
    }

    void start() {
      inspections++;
      services.supporting().forEach(this::probe);
    }

    private void probe(FailoverClient service) {
      ServiceStatus.Builder status = ServiceStatus.newBuilder().setName(service.name());
      service.callRepeatable(
          ProbeServiceGrpc.getProbeMethod(),
          ProbeRequest::getDefaultInstance,
          CALL_MILLIS,
          ReplyCallback.of(
              answer -> onProbed(status.setHealth(Health.HEALTH_OK)),
              why -> onProbed(status.setHealth(Health.HEALTH_FAILING).setDetail(why.reason()))));
    }

    private void onProbed(ServiceStatus.Builder status) {
      probed.put(status.getName(), status.build());
      if (probed.size() == services.supporting().size()) {
        for (int i = 0; i < SPACES_AT_ONCE; i++) {
          checkNext();
        }
      }
    }

    private void checkNext() {
      Space space = waiting.poll();
      if (space == null) {
        return;
      }
      // In a later task, as thousands of checks may each end at once.
      var check =
          new SpaceHealthCheck(space, spaces, status -> loop.execute(() -> onChecked(status)));
      ServiceStatus directory = probed.get(services.directory().name());
      if (loop.now() > lastCheck) {
        check.skip();
      } else if (directory != null && directory.getHealth() == Health.HEALTH_OK) {
        check.runAgainst(services.directory());
      } else {
        check.run();
      }
    }

    private void onChecked(SpaceStatus status) {
      checked.put(status.getName(), status);
      if (checked.size() < spaceCount) {
        checkNext();
        return;
      }
      inspections--;
      reply.ok(
          GetStatusResponse.newBuilder()
              .setPeer(self.getName())
              .setHealthy(
                  probed.values().stream().noneMatch(it -> it.getHealth() == Health.HEALTH_FAILING)
                      && checked.values().stream()
                          .noneMatch(it -> it.getHealth() == Health.HEALTH_FAILING))
              .addAllServices(probed.values())
              .addAllSpaces(checked.values())
              .build());
    }
  }
}
