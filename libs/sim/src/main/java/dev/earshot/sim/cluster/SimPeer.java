package dev.earshot.sim.cluster;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedMemberListRequest;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.Transport;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.pubsub.PendingPublish;
import dev.earshot.overlay.retained.LogPage;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.HistoryEvent.Exit;
import dev.earshot.sim.history.VirtualTime;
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
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** One peer process from its start to its exit, which hosts a production {@link SpaceNode}. */
public final class SimPeer {
  private static final Frame ABSENT =
      Frame.newBuilder().setAbsent(Absent.getDefaultInstance()).build();
  private static final long MAX_LINGER = VirtualTime.seconds(1);

  private enum State {
    UP,
    LEAVING,
    /** It has left the space, but the process still answers frames with "absent". */
    LEFT,
    DEAD
  }

  private final SimCluster cluster;
  private final SimContext context;
  private final int number;
  private final Peer identity;
  private final RandomGenerator random;
  private final SimEventLoop loop;
  private final Transport transport;
  private final SpaceNode node;
  private final List<SimMember<?>.Session> sessions = new ArrayList<>();
  private State state = State.UP;
  private Runnable onJoin = () -> {};

  SimPeer(
      SimCluster cluster,
      int number,
      String address,
      NodeSettings settings,
      RandomGenerator random) {
    this.cluster = cluster;
    this.context = cluster.context;
    this.number = number;
    this.random = random;
    String name = "p" + number;
    // Real ids are random, so these must not sort by age either.
    String id = Integer.toString(random.nextInt(36 * 36, 36 * 36 * 36), 36) + name;
    this.identity = Peer.newBuilder().setId(id).setName(name).setAddress(address).build();
    this.loop = new SimEventLoop(context.scheduler, random);
    this.transport = cluster.network.attach(this);
    this.node = cluster.newNode(this, identity, transport, settings, random);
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

  /** Whether it has not been stopped, though it may be frozen or still joining. */
  public boolean isUp() {
    return state == State.UP;
  }

  /** Whether it would take a request at once: it is up, has joined, and is not frozen. */
  public boolean isServing() {
    return isUp() && !loop.isFrozen() && node.joined();
  }

  /** The process has ended, and its address is free. */
  public boolean isDead() {
    return state == State.DEAD;
  }

  public PeerTopologyReport placement() {
    return node.placement();
  }

  /** Whether the space's latest topology has yet to carry this peer's traffic. */
  public boolean isSwitching() {
    return !node.hasSwitchedTo(cluster.topology().revision());
  }

  public boolean isRepairing() {
    return node.isRepairing();
  }

  /** The links on which it exchanges heartbeats, whichever end opened them. */
  public int watchedLinks() {
    return node.stats().links();
  }

  public boolean isLinkedTo(SimPeer other) {
    return node.joined() && placement().neighbours().contains(other.identity);
  }

  /** Call this before any time passes, or the peer may have joined already. */
  public void onJoin(Runnable action) {
    onJoin = action;
  }

  public PublishCall publish(MessageTemplate message) {
    PublishCall call = new PublishCall(context);
    run(
        node -> {
          cluster.traffic().published(call, this, cluster.peersUp());
          PendingPublish only = call.submit(this, message.request());
          node.publish(only.checked(), WaitOptions.of(message.request()), only.reply());
        });
    return call;
  }

  /** Publishes them as one batch, without receipts. */
  public List<PublishCall> publishAll(List<MessageTemplate> messages) {
    return publishBatch(messages.stream().map(MessageTemplate::withoutReceipt).toList());
  }

  /** Publishes them as one batch that waits for each one's receipt. */
  public List<PublishCall> publishAllWithReceipts(List<MessageTemplate> messages) {
    return publishBatch(messages.stream().map(MessageTemplate::withReceipt).toList());
  }

  /** Publishes so many messages that differ only in their payloads and ids, without receipts. */
  public List<PublishCall> publishSeries(MessageTemplate common, int count) {
    return publishSeries(common, count, index -> false);
  }

  /** The same, where the messages at some indexes are sampled for tracing. */
  public List<PublishCall> publishSeries(
      MessageTemplate common, int count, IntPredicate isSampled) {
    List<PublishCall> calls = newCalls(count);
    run(
        node -> {
          calls.forEach(call -> cluster.traffic().published(call, this, cluster.peersUp()));
          new SeriesPublisher(this, common, calls).publish(node, isSampled);
        });
    return calls;
  }

  public QueryCall query(String filter, String audience) {
    return query(QueryRequest.newBuilder().setFilter(filter).setAudience(audience).build());
  }

  public QueryCall query(QueryRequest request) {
    QueryCall query = new QueryCall(context, this);
    cluster
        .traffic()
        .asked(query, request.getFilter(), request.getAudience(), this, cluster.peersUp());
    run(node -> query.send(node, request));
    return query;
  }

  public void survey(ReplyCallback<GetOverlayResponse> reply) {
    run(node -> node.survey(GetOverlayRequest.getDefaultInstance(), reply));
  }

  public void listMembers(ListMembersRequest request, ReplyCallback<ListMembersResponse> reply) {
    run(node -> node.listMembers(ValidatedMemberListRequest.of(request), reply));
  }

  public void readLog(long after, ReplyCallback<LogPage> reply) {
    run(node -> node.readLog(after, reply));
  }

  /** Gives the peer the space's properties, as the space directory would. */
  public void configure(Map<String, String> properties) {
    run(node -> node.configure(properties));
  }

  /** Limits each direction from now on. With 0, the default, a frame's size costs no time. */
  public void limitBandwidth(long bytesPerSecond) {
    cluster.network.limit(this, bytesPerSecond);
  }

  public InjectedFault freeze() {
    loop.freeze();
    return context.begin(HistoryEvent.FaultKind.FREEZE, name(), loop::thaw);
  }

  public void crash() {
    die(Exit.CRASH);
  }

  /** A crash that resets no connection, as when the machine loses power. */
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

  SimEventLoop loop() {
    return loop;
  }

  List<SimMember<?>.Session> sessions() {
    return sessions;
  }

  void start() {
    context.record(new HistoryEvent.Started(name(), address()));
    node.start(
        () -> {
          context.record(new HistoryEvent.Joined(name()));
          loop.schedule(0, this::announceJoin);
        });
  }

  /** Runs an input on the node's event loop, unless the node has stopped. */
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

  private List<PublishCall> publishBatch(List<MessageTemplate> messages) {
    List<PublishCall> calls = newCalls(messages.size());
    run(
        node -> {
          List<PendingPublish> batch = new ArrayList<>();
          for (int i = 0; i < messages.size(); i++) {
            cluster.traffic().published(calls.get(i), this, cluster.peersUp());
            batch.add(calls.get(i).submit(this, messages.get(i).request()));
          }
          node.publishAll(batch, WaitOptions.of(messages.get(0).request()));
        });
    return calls;
  }

  private List<PublishCall> newCalls(int count) {
    return Stream.generate(() -> new PublishCall(context)).limit(count).toList();
  }

  private void announceJoin() {
    if (isUp()) {
      onJoin.run();
    }
  }

  private void left() {
    state = State.LEFT;
    context.scheduler.after(random.nextLong(MAX_LINGER), () -> exit(Exit.LEAVE));
  }

  private void die(Exit how) {
    if (!isDead()) {
      stop(how, State.LEFT);
      exit(how);
    }
  }

  private void stop(Exit how, State next) {
    if (isUp()) {
      cluster.peerStopped();
    }
    state = next;
    context.record(new HistoryEvent.Stopped(name(), how));
  }

  private void exit(Exit how) {
    if (!isDead()) {
      state = State.DEAD;
      loop.kill();
      cluster.network.detach(this, how);
      List.copyOf(sessions).forEach(session -> session.lose(true, name() + " is gone"));
    }
  }
}
