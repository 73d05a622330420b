package dev.earshot.overlay.routing.steering;

import com.google.protobuf.MessageLite;
import dev.earshot.overlay.host.HypercubeManagerService;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The context that a real peer gives to one structure. It owns that structure's links. */
final class DefaultRoutingStructureContext implements RoutingStructureContext {
  private final TopologyDependencies node;
  private final long revision;
  private final @Nullable Peer introducer;
  private final TermState term;
  private final TerminationDetector work;
  private final TopologyFrameSender sender;
  private final Scheduler scheduler = new SchedulerUntilClosed();
  private final Set<String> linked = new LinkedHashSet<>();
  private boolean closed;

  DefaultRoutingStructureContext(
      TopologyDependencies node,
      long revision,
      @Nullable Peer introducer,
      TermState term,
      TerminationDetector work,
      TopologyFrameSender sender) {
    this.node = node;
    this.revision = revision;
    this.introducer = introducer;
    this.term = term;
    this.work = work;
    this.sender = sender;
  }

  boolean isLinkedTo(String peerId) {
    return linked.contains(peerId);
  }

  /** Releases the structure's links, and ignores the structure from now on. */
  void close() {
    closed = true;
    List.copyOf(linked).forEach(this::unlink);
  }

  @Override
  public Peer self() {
    return node.self();
  }

  @Override
  public RandomGenerator random() {
    return node.random();
  }

  @Override
  public Scheduler scheduler() {
    return scheduler;
  }

  @Override
  public long capacity() {
    return node.capacity();
  }

  @Override
  public SpaceId space() {
    return node.space();
  }

  @Override
  public HypercubeManagerService managers() {
    return node.managers().get();
  }

  @Override
  public boolean isReplaced() {
    return closed;
  }

  @Override
  public long revision() {
    return revision;
  }

  @Override
  public @Nullable Peer introducer() {
    return introducer;
  }

  @Override
  public List<Peer> contacts() {
    return node.backbone().contacts();
  }

  @Override
  public @Nullable Peer backboneParent() {
    return node.backbone().treeParent();
  }

  @Override
  public void send(Peer to, MessageLite message) {
    if (!closed) {
      work.send(to, message.toByteString());
    }
  }

  @Override
  public void hint(Peer to, MessageLite hint) {
    if (!closed) {
      sender.send(to, SteeringFrame.newBuilder().setHint(hint.toByteString()));
    }
  }

  @Override
  public Consumer<Runnable> defer() {
    return work.defer();
  }

  @Override
  public void sequence(Runnable first, Runnable then) {
    Consumer<Runnable> rest = defer();
    work.run(first, () -> rest.accept(then));
  }

  @Override
  public void link(Peer peer) {
    if (!closed && !isSelf(peer)) {
      linked.add(peer.getId());
      node.links().hold(peer, this);
    }
  }

  @Override
  public void unlink(String peerId) {
    linked.remove(peerId);
    node.links().letGo(peerId, this);
  }

  @Override
  public boolean isUp(String peerId) {
    return node.links().isUp(peerId);
  }

  @Override
  public boolean isFlooding() {
    return term.stage().isUnsealed();
  }

  @Override
  public void suspendSteering() {
    if (!closed) {
      term.suspendSteering();
    }
  }

  private final class SchedulerUntilClosed implements Scheduler {
    @Override
    public long now() {
      return node.scheduler().now();
    }

    @Override
    public Timer schedule(long delayMillis, Runnable task) {
      Runnable unlessClosed =
          () -> {
            if (!closed) {
              task.run();
            }
          };
      return node.scheduler().schedule(delayMillis, unlessClosed);
    }
  }
}
