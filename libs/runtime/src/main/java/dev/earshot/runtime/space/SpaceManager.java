package dev.earshot.runtime.space;

import dev.earshot.model.Refusal;
import dev.earshot.model.Refusal.Kind;
import dev.earshot.model.SpaceNameValidator;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.remote.ServiceClients;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.directory.Catalogue;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Joins and leaves spaces as the catalogue and this peer's labels demand, and finds a request's
 * node.
 */
public final class SpaceManager {
  private static final Logger LOG = Logger.getLogger(SpaceManager.class);
  private static final long LOOK_UP_MILLIS = 3_000;
  private static final long SAMPLE_MILLIS = 1_000;

  private final Peer self;
  private final PeerEventLoop loop;
  private final PeerLabels labels;
  private final FrameDispatcher nodes;
  private final HostedSpace.Factory factory;
  private final ServiceClients services;
  private final RequestsAwaitingJoin waiting;
  private final Runnable applySoon;

  /** Joining or joined. A space that is being left is only in {@link #nodes}. */
  private final Map<String, HostedSpace> hosted = new HashMap<>();

  private Catalogue catalogue = Catalogue.getDefaultInstance();
  private SpaceAssignment assignment;
  private String appliedVersion = "";
  private Runnable onChange = () -> {};
  private boolean stopping;

  public SpaceManager(
      Peer self,
      PeerEventLoop loop,
      PeerLabels labels,
      FrameDispatcher nodes,
      HostedSpace.Factory factory,
      ServiceClients services) {
    this.self = self;
    this.loop = loop;
    this.labels = labels;
    this.nodes = nodes;
    this.factory = factory;
    this.services = services;
    waiting = new RequestsAwaitingJoin(loop, this::whyLate);
    applySoon = loop.coalesce(this::applyAssignment);
    assignment = SpaceAssignment.of(catalogue, labels.current());
  }

  /** The space that a request means, which may leave the name empty. */
  public static String nameOrDefault(String name) {
    return name.isEmpty() ? SpaceNameValidator.DEFAULT : name;
  }

  /** Joins {@code default}. From then on, {@code onChange} runs after each join and leave. */
  public void start(Runnable onChange) {
    this.onChange = onChange;
    loop.every(SAMPLE_MILLIS, () -> hosted.values().forEach(HostedSpace::sample));
    applyAssignment();
  }

  /**
   * Finds a space's node, and waits if the peer is still joining. Replies come in the order of the
   * calls, which keeps a publisher's messages in order.
   */
  public void find(String name, ReplyCallback<SpaceNode> reply) {
    SpaceNode node = joinedNode(name);
    Refusal refusal = node == null ? refusalFor(name) : null;
    if (refusal != null) {
      reply.fail(refusal);
    } else if (node != null && !waiting.holds(name)) {
      reply.ok(node);
    } else {
      if (!waiting.holds(name) && !assignment.wanted().containsKey(name)) {
        lookUp(name);
      }
      waiting.add(name, reply);
    }
  }

  /** Like {@link #find}, but throws a refusal where that would wait. */
  public SpaceNode findNow(String name) {
    SpaceNode node = joinedNode(name);
    if (node == null) {
      throw Objects.requireNonNullElseGet(refusalFor(name), () -> whyLate(name));
    }
    return node;
  }

  /** Every space that this peer has heard of, by name, whether or not it is in it. */
  public SortedMap<String, Space> known() {
    SortedMap<String, Space> known = new TreeMap<>(assignment.wanted());
    catalogue.getSpacesList().forEach(space -> known.put(space.getName(), space));
    return known;
  }

  /** The space with this canonical URI. Throws a refusal if no catalogue has come yet. */
  public Optional<Space> withUri(String uri) {
    if (catalogue.getVersion().isEmpty()) {
      throw Refusal.unavailable("this peer has not yet had the spaces' URIs from space-directory");
    }
    return catalogue.getSpacesList().stream().filter(it -> it.getUri().equals(uri)).findFirst();
  }

  /** Joins and leaves as the catalogue and the labels now demand. */
  public void reconcile() {
    assignment = SpaceAssignment.of(catalogue, labels.current());
    applyAssignment();
  }

  public void leaveAll() {
    stopping = true;
    applyAssignment();
  }

  public boolean hasLeftAll() {
    return nodes.size() == 0;
  }

  public boolean hasJoinedDefault() {
    return joinedNode(SpaceNameValidator.DEFAULT) != null;
  }

  void apply(Catalogue latest) {
    catalogue = latest;
    reconcile();
  }

  String knownVersion() {
    return catalogue.getVersion();
  }

  String appliedVersion() {
    return appliedVersion;
  }

  List<String> joinedNames() {
    return hosted.keySet().stream().filter(name -> joinedNode(name) != null).sorted().toList();
  }

  private void applyAssignment() {
    for (HostedSpace space : List.copyOf(hosted.values())) {
      Refusal reason = reasonToLeave(space.id());
      if (reason != null) {
        loop.guard(() -> leave(space, reason));
      }
    }
    if (!stopping) {
      assignment.wanted().values().forEach(space -> loop.guard(() -> joinOrUpdate(space)));
    }
    waiting.spaces().forEach(this::releaseIfDecided);
    int wanted = assignment.wanted().size();
    if (joinedNames().size() == wanted
        && nodes.size() == wanted
        && hosted.values().stream().noneMatch(HostedSpace::isSwitching)) {
      appliedVersion = catalogue.getVersion();
    }
    onChange.run();
  }

  private void joinOrUpdate(Space space) {
    HostedSpace current = hosted.get(space.getName());
    if (current != null) {
      current.configure(space.getPropertiesMap());
      current.follow(TopologySpec.of(space), loop, applySoon);
    } else if (!nodes.contains(
        HostedSpace.idOf(
            space))) { // If the peer is still leaving this space, that must finish first.
      join(space);
    }
  }

  private void join(Space space) {
    HostedSpace current = factory.create(space);
    hosted.put(space.getName(), current);
    nodes.add(current);
    current.configure(space.getPropertiesMap());
    current.join(
        space.getTopology(),
        () -> {
          LOG.infof("Joined space %s", space.getName());
          applySoon.run();
        });
  }

  private void leave(HostedSpace space, Refusal reason) {
    hosted.remove(space.id().getName());
    space.leave(
        reason,
        () -> {
          LOG.infof("Left space %s: %s", space.id().getName(), reason.reason());
          nodes.remove(space.id());
          applySoon.run();
        });
  }

  private @Nullable Refusal reasonToLeave(SpaceId id) {
    String name = id.getName();
    if (stopping) {
      return refusalFor(name);
    }
    Space wanted = assignment.wanted().get(name);
    if (wanted != null && wanted.getIncarnation() == id.getIncarnation()) {
      return null;
    }
    String why = assignment.excluded().get(name);
    return why == null
        ? new Refusal(Kind.NOT_FOUND, "space \"" + name + "\" was deleted")
        : new Refusal(
            Kind.PRECONDITION, "peer " + self.getName() + " left space \"" + name + "\": " + why);
  }

  /** Why waiting would not help a request for this space, if it would not. */
  private @Nullable Refusal refusalFor(String name) {
    if (stopping) {
      return Refusal.unavailable("peer " + self.getName() + " is stopping");
    }
    String why = assignment.excluded().get(name);
    return why == null || assignment.wanted().containsKey(name)
        ? null
        : new Refusal(
            Kind.PRECONDITION,
            "peer " + self.getName() + " is not in space \"" + name + "\": " + why);
  }

  private @Nullable SpaceNode joinedNode(String name) {
    HostedSpace space = hosted.get(name);
    return space != null && space.node().joined() ? space.node() : null;
  }

  private void releaseIfDecided(String name) {
    SpaceNode node = joinedNode(name);
    Refusal refusal = refusalFor(name);
    if (node != null) {
      waiting.release(name, reply -> loop.guard(() -> reply.ok(node)));
    } else if (refusal != null) {
      refuseWaiting(name, refusal);
    }
  }

  /**
   * Asks the directory, as the catalogue may lag. If the space exists, its requests wait for the
   * next catalogue, and otherwise they fail now.
   */
  private void lookUp(String name) {
    services
        .directory()
        .callRepeatable(
            SpaceServiceGrpc.getGetSpaceMethod(),
            () -> GetSpaceRequest.newBuilder().setName(name).build(),
            LOOK_UP_MILLIS,
            ReplyCallback.of(
                found -> {},
                refusal -> {
                  if (!assignment.wanted().containsKey(name)) {
                    refuseWaiting(name, refusal);
                  }
                }));
  }

  private void refuseWaiting(String name, Refusal refusal) {
    waiting.release(name, reply -> loop.guard(() -> reply.fail(refusal)));
  }

  private Refusal whyLate(String name) {
    return Refusal.unavailable(
        "peer %s has not yet joined space \"%s\"%s"
            .formatted(
                self.getName(),
                name,
                services.bootstrapOutage().map(outage -> ": " + outage.reason()).orElse("")));
  }
}
