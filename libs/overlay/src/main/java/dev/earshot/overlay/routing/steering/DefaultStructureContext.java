package dev.earshot.overlay.routing.steering;

import com.google.protobuf.MessageLite;
import dev.earshot.overlay.host.HypercubeManagers;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.MembershipContext;
import dev.earshot.overlay.membership.hypercube.Hypercube;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The mesh of one generation of the structure, and the links that it holds. */
final class DefaultStructureContext implements StructureContext, Scheduler {
  /** What all generations share. */
  record Ground(
      MembershipContext context,
      Hypercube backbone,
      long revision,
      TermState trust,
      TerminationDetector letters,
      SteeringFrameSender post) {}

  private final Ground ground;
  private final @Nullable Peer introducer;
  private final Set<String> linked = new LinkedHashSet<>();
  private boolean closed;

  DefaultStructureContext(Ground ground, @Nullable Peer introducer) {
    this.ground = ground;
    this.introducer = introducer;
  }

  boolean isLinkedTo(String peerId) {
    return linked.contains(peerId);
  }

  void close() {
    closed = true;
    List.copyOf(linked).forEach(this::unlink);
  }

  @Override
  public Peer self() {
    return ground.context().host().self();
  }

  @Override
  public RandomGenerator random() {
    return ground.context().host().random();
  }

  @Override
  public Scheduler scheduler() {
    return this;
  }

  @Override
  public long now() {
    return ground.context().host().scheduler().now();
  }

  @Override
  public Timer schedule(long delayMillis, Runnable task) {
    Runnable unlessClosed =
        () -> {
          if (!closed) {
            task.run();
          }
        };
    return ground.context().host().scheduler().schedule(delayMillis, unlessClosed);
  }

  @Override
  public long capacity() {
    return ground.context().settings().capacity();
  }

  @Override
  public SpaceId space() {
    return ground.context().space();
  }

  @Override
  public HypercubeManagers managers() {
    return ground.context().host().bootstrap().managers();
  }

  @Override
  public boolean isReplaced() {
    return closed;
  }

  @Override
  public long revision() {
    return ground.revision();
  }

  @Override
  public @Nullable Peer introducer() {
    return introducer;
  }

  @Override
  public List<Peer> contacts() {
    return ground.backbone().contacts();
  }

  @Override
  public @Nullable Peer backboneParent() {
    return ground.backbone().elder();
  }

  @Override
  public void send(Peer to, MessageLite message) {
    if (!closed) {
      ground.letters().send(to, message.toByteString());
    }
  }

  @Override
  public void hint(Peer to, MessageLite hint) {
    if (!closed) {
      ground.post().send(to, SteeringFrame.newBuilder().setHint(hint.toByteString()));
    }
  }

  @Override
  public Consumer<Runnable> defer() {
    return ground.letters().defer();
  }

  @Override
  public void sequence(Runnable first, Runnable then) {
    Consumer<Runnable> rest = defer();
    ground.letters().run(first, () -> rest.accept(then));
  }

  @Override
  public void link(Peer peer) {
    if (!closed && !isSelf(peer)) {
      linked.add(peer.getId());
      ground.context().watch().hold(peer, this);
    }
  }

  @Override
  public void unlink(String peerId) {
    linked.remove(peerId);
    ground.context().watch().letGo(peerId, this);
  }

  @Override
  public boolean isUp(String peerId) {
    return ground.context().watch().isUp(peerId);
  }

  @Override
  public boolean isFlooding() {
    return ground.trust().isUnsealed();
  }

  @Override
  public void suspendSteering() {
    if (!closed) {
      ground.trust().disturb();
    }
  }
}
