package dev.earshot.peer.space;

import dev.earshot.model.Refusal;
import dev.earshot.model.Refusal.Kind;
import dev.earshot.model.SpaceName;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.peer.loop.Loop;
import dev.earshot.peer.remote.Services;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.directory.Catalogue;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Keeps this peer in the spaces that the catalogue and its labels put it in. */
@Singleton
public final class Spaces {
  private static final Logger LOG = Logger.getLogger(Spaces.class);
  private static final long LOOK_UP_MILLIS = 3_000;
  private static final long SAMPLE_MILLIS = 1_000;

  private final Peer self;
  private final Loop loop;
  private final Labels labels;
  private final Nodes nodes;
  private final HostedSpace.Factory factory;
  private final Services services;
  private final WaitingRoom waiting;
  private final Runnable settleSoon;

  /** Joining or joined. A space that is being left is only in {@link #nodes}. */
  private final Map<String, HostedSpace> hosted = new HashMap<>();

  private Catalogue catalogue = Catalogue.getDefaultInstance();
  private Assignment assignment;
  private String appliedVersion = "";
  private Runnable onChange = () -> {};
  private boolean stopping;

  Spaces(
      Peer self,
      Loop loop,
      Labels labels,
      Nodes nodes,
      HostedSpace.Factory factory,
      Services services) {
    this.self = self;
    this.loop = loop;
    this.labels = labels;
    this.nodes = nodes;
    this.factory = factory;
    this.services = services;
    waiting = new WaitingRoom(loop, this::whyLate);
    settleSoon = loop.coalesce(this::settle);
    assignment = Assignment.of(catalogue, labels.current());
  }

  /** The space that a request means, which may leave the name empty. */
  public static String nameOrDefault(String name) {
    return name.isEmpty() ? SpaceName.DEFAULT : name;
  }

  /** Joins {@code default}. From then on, {@code onChange} runs after each join and leave. */
  public void start(Runnable onChange) {
    this.onChange = onChange;
    loop.every(SAMPLE_MILLIS, () -> hosted.values().forEach(HostedSpace::sample));
    settle();
  }

  /** Finds a space's node: at once if it has joined, and otherwise in the order of the calls. */
  public void find(String name, Reply<SpaceNode> reply) {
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

  /** The space that has this canonical URI for its own. Throws a refusal if that is not known. */
  public Optional<Space> withUri(String uri) {
    if (catalogue.getVersion().isEmpty()) {
      throw Refusal.unavailable("this peer has not yet had the spaces' URIs from space-directory");
    }
    return catalogue.getSpacesList().stream().filter(it -> it.getUri().equals(uri)).findFirst();
  }

  /** Joins and leaves as the catalogue and the labels now demand. */
  public void reconcile() {
    assignment = Assignment.of(catalogue, labels.current());
    settle();
  }

  public void leaveAll() {
    stopping = true;
    settle();
  }

  public boolean hasLeftAll() {
    return nodes.size() == 0;
  }

  public boolean hasJoinedDefault() {
    return joinedNode(SpaceName.DEFAULT) != null;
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

  private void settle() {
    for (HostedSpace space : List.copyOf(hosted.values())) {
      Refusal reason = reasonToLeave(space.id());
      if (reason != null) {
        loop.guard(() -> leave(space, reason));
      }
    }
    if (!stopping) {
      assignment.wanted().values().forEach(space -> loop.guard(() -> stayIn(space)));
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

  private void stayIn(Space space) {
    HostedSpace stay = hosted.get(space.getName());
    if (stay != null) {
      stay.configure(space.getPropertiesMap());
      stay.follow(TopologySpec.of(space), loop, settleSoon);
    } else if (!nodes.contains(HostedSpace.idOf(space))) { // An earlier stay must end first.
      join(space);
    }
  }

  private void join(Space space) {
    HostedSpace stay = factory.create(space);
    hosted.put(space.getName(), stay);
    nodes.add(stay);
    stay.configure(space.getPropertiesMap());
    stay.join(
        space.getTopology(),
        () -> {
          LOG.infof("Joined space %s", space.getName());
          settleSoon.run();
        });
  }

  private void leave(HostedSpace space, Refusal reason) {
    hosted.remove(space.id().getName());
    space.leave(
        reason,
        () -> {
          LOG.infof("Left space %s: %s", space.id().getName(), reason.reason());
          nodes.remove(space.id());
          settleSoon.run();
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

  /** The catalogue may lag. If the space exists, its requests wait for the catalogue. */
  private void lookUp(String name) {
    services
        .directory()
        .callRepeatable(
            SpaceServiceGrpc.getGetSpaceMethod(),
            () -> GetSpaceRequest.newBuilder().setName(name).build(),
            LOOK_UP_MILLIS,
            Reply.of(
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
