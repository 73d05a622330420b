package dev.earshot.sim.world;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.MemberListSpec;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.host.Transport;
import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.overlay.pubsub.PendingPublish;
import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.Fact.Exit;
import dev.earshot.sim.history.Time;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.ListMembersRequest;
import dev.earshot.v1.ListMembersResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Absent;
import dev.earshot.wire.overlay.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** One run of a peer process, around a production node. */
public final class SimPeer {
  private static final Frame ABSENT =
      Frame.newBuilder().setAbsent(Absent.getDefaultInstance()).build();
  private static final long MAX_LINGER = Time.seconds(1);

  private enum State {
    UP,
    LEAVING,
    /** Out of the space, but the process still answers. */
    LEFT,
    DEAD
  }

  private final World world;
  private final Stage stage;
  private final int number;
  private final Peer identity;
  private final RandomGenerator random;
  private final EventLoop loop;
  private final Transport transport;
  private final SpaceNode node;
  private final List<Member<?>.Session> sessions = new ArrayList<>();
  private State state = State.UP;
  private Runnable onJoin = () -> {};

  SimPeer(World world, int number, String address, NodeSettings settings, RandomGenerator random) {
    this.world = world;
    this.stage = world.stage;
    this.number = number;
    this.random = random;
    String name = "p" + number;
    // Real ids are random, so the order of these must not follow age either.
    String id = Integer.toString(random.nextInt(36 * 36, 36 * 36 * 36), 36) + name;
    this.identity = Peer.newBuilder().setId(id).setName(name).setAddress(address).build();
    this.loop = new EventLoop(stage.timeline, random);
    this.transport = world.network.plugIn(this);
    this.node = world.newNode(this, identity, transport, settings, random);
  }

  public String id() {
    return identity.getId();
  }

  public String name() {
    return identity.getName();
  }

  public String address() {
    return identity.getAddress();
  }

  /** Has not been stopped, though it may be frozen or still joining. */
  public boolean isUp() {
    return state == State.UP;
  }

  /** Would take a request at once. */
  public boolean isServing() {
    return isUp() && !loop.isFrozen() && node.joined();
  }

  /** The process has ended, and its address is free. */
  public boolean isDead() {
    return state == State.DEAD;
  }

  public PeerPlacement placement() {
    return node.placement();
  }

  /** Whether the space's latest topology has yet to carry this peer's traffic. */
  public boolean isSwitching() {
    return !node.hasSwitchedTo(world.topology().revision());
  }

  public boolean isRepairing() {
    return node.isRepairing();
  }

  /** The links that it watches, for whatever purpose and at either end's wish. */
  public int watchedLinks() {
    return node.stats().links();
  }

  public boolean isLinkedTo(SimPeer other) {
    return node.joined() && placement().neighbours().contains(other.identity);
  }

  /** Set it before any time passes. */
  public void onJoin(Runnable action) {
    onJoin = action;
  }

  public Publication publish(Post post) {
    Publication publication = new Publication(stage);
    run(
        node -> {
          world.wire().published(publication, this, world.peersUp());
          PendingPublish only = publication.submit(this, post.request());
          node.publish(only.checked(), WaitOptions.of(post.request()), only.reply());
        });
    return publication;
  }

  /** Publishes them as one batch, without receipts. */
  public List<Publication> publishAll(List<Post> posts) {
    List<Publication> publications = posts.stream().map(post -> new Publication(stage)).toList();
    run(
        node -> {
          List<PendingPublish> batch = new ArrayList<>();
          for (int i = 0; i < posts.size(); i++) {
            world.wire().published(publications.get(i), this, world.peersUp());
            batch.add(publications.get(i).submit(this, posts.get(i).withoutReceipt().request()));
          }
          node.publishAll(batch, WaitOptions.NONE);
        });
    return publications;
  }

  public Inquiry query(String filter, String audience) {
    return query(QueryRequest.newBuilder().setFilter(filter).setAudience(audience).build());
  }

  public Inquiry query(QueryRequest request) {
    Inquiry inquiry = new Inquiry(stage);
    world.wire().asked(inquiry, request.getFilter(), request.getAudience(), this, world.peersUp());
    run(node -> inquiry.send(this, node, request));
    return inquiry;
  }

  public void survey(Reply<GetOverlayResponse> reply) {
    run(node -> node.survey(GetOverlayRequest.getDefaultInstance(), reply));
  }

  public void listMembers(ListMembersRequest request, Reply<ListMembersResponse> reply) {
    run(node -> node.listMembers(MemberListSpec.of(request), reply));
  }

  /** In each direction, from now on. With 0, as at first, a frame's size costs no time. */
  public void limitBandwidth(long bytesPerSecond) {
    world.network.limit(this, bytesPerSecond);
  }

  public Fault freeze() {
    loop.freeze();
    return stage.begin(Fact.Trouble.FREEZE, name(), loop::thaw);
  }

  public void crash() {
    die(Exit.CRASH);
  }

  /** A crash that nobody is told of, as when the machine goes. */
  public void vanish() {
    die(Exit.VANISH);
  }

  public void leave() {
    if (isUp()) {
      stop(Exit.LEAVE, State.LEAVING);
      run(node -> node.leave(Refusal.unavailable(name() + " is stopping"), this::left));
    }
  }

  @Override
  public String toString() {
    return name();
  }

  int number() {
    return number;
  }

  EventLoop loop() {
    return loop;
  }

  List<Member<?>.Session> sessions() {
    return sessions;
  }

  void start() {
    stage.record(new Fact.Started(name(), address()));
    node.start(
        () -> {
          stage.record(new Fact.Joined(name()));
          loop.schedule(0, this::announceJoin);
        });
  }

  /** Hands the node an input on its thread, unless the node is no more. */
  public void run(Consumer<SpaceNode> input) {
    loop.run(
        () -> {
          if (state != State.LEFT) {
            input.accept(node);
          }
        });
  }

  public void receive(SimPeer sender, Frame frame) {
    loop.run(
        () -> {
          if (state != State.LEFT) {
            node.receive(sender.identity, frame);
          } else if (!frame.hasAbsent()) {
            transport.send(sender.identity, ABSENT);
          }
        });
  }

  void linkReset(SimPeer other) {
    run(node -> node.linkReset(other.id()));
  }

  void peerGone(SimPeer other) {
    run(node -> node.peerGone(other.id()));
  }

  private void announceJoin() {
    if (isUp()) {
      onJoin.run();
    }
  }

  private void left() {
    state = State.LEFT;
    stage.timeline.after(random.nextLong(MAX_LINGER), () -> exit(Exit.LEAVE));
  }

  private void die(Exit how) {
    if (!isDead()) {
      stop(how, State.LEFT);
      exit(how);
    }
  }

  private void stop(Exit how, State next) {
    if (isUp()) {
      world.peerStopped();
    }
    state = next;
    stage.record(new Fact.Stopped(name(), how));
  }

  private void exit(Exit how) {
    if (!isDead()) {
      state = State.DEAD;
      loop.kill();
      world.network.unplug(this, how);
      List.copyOf(sessions).forEach(session -> session.lose(true, name() + " is gone"));
    }
  }
}
