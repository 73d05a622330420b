package dev.earshot.sim.cluster;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.v1.Config;
import dev.earshot.v1.Gap;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Ready;
import dev.earshot.v1.UpdateMemberRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A simulated client that reads a feed of {@code T}. It can stall, and move to another peer. */
public abstract sealed class SimMember<T> permits SimSubscriber, SimAdvertiser {
  static final int POLL_BYTES = 64 << 10;

  final SimContext context;
  private final String name;
  private final List<GapReason> gaps = new ArrayList<>();
  private final List<Map<String, String>> configs = new ArrayList<>();
  private List<String> attributes;
  private @Nullable Session session;
  private Runnable onDisconnect = () -> {};
  private int stalls;

  SimMember(SimContext context, String name, List<String> attributes) {
    this.context = context;
    this.name = name;
    this.attributes = attributes;
  }

  /** Records the request in the history, and makes it. */
  abstract ClientFeed<T> open(SpaceNode node, Session session);

  abstract void take(T item, Session session);

  public String name() {
    return name;
  }

  public List<String> attributes() {
    return attributes;
  }

  public List<GapReason> gaps() {
    return List.copyOf(gaps);
  }

  /** The space's properties, as of each {@code config} event. */
  public List<Map<String, String>> configs() {
    return List.copyOf(configs);
  }

  public boolean isConnected() {
    return session != null;
  }

  public boolean isReady() {
    return session != null && session.ready;
  }

  public boolean isUpdating() {
    return session != null && session.updating;
  }

  /** Leaves the present peer, if there is one. A subscriber resumes from its cursor. */
  public void connect(SimPeer peer) {
    if (session != null) {
      session.end(false, "moved to " + peer);
    }
    Session next = new Session(peer);
    session = next;
    peer.sessions().add(next);
    peer.run(next::start);
  }

  public void disconnect() {
    if (session != null) {
      session.lose(false, "disconnected");
    }
  }

  /** Runs whenever the member is left without a peer. */
  public void onDisconnect(Runnable action) {
    onDisconnect = action;
  }

  /** Stops reading. */
  public InjectedFault stall() {
    stalls++;
    return context.begin(
        HistoryEvent.FaultKind.STALL,
        name,
        () -> {
          stalls--;
          Session current = session;
          if (current != null) {
            current.peer.run(node -> current.read());
          }
        });
  }

  /** Replaces the attributes of a member that is ready, unless an update is under way. */
  public void update(SimPeer through, List<String> replacement) {
    Session current = session;
    if (current == null || !current.ready || current.updating) {
      return;
    }
    current.updating = true;
    attributes = replacement;
    context.record(new HistoryEvent.Updating(current.number, replacement));
    UpdateMemberRequest request =
        UpdateMemberRequest.newBuilder()
            .setMemberId(current.memberId)
            .addAllAttributes(replacement)
            .build();
    through.run(
        node ->
            node.updateMember(
                request,
                "",
                ReplyCallback.of(ok -> current.updated(true), no -> current.updated(false))));
  }

  @Override
  public String toString() {
    return name;
  }

  /** One connection to one peer. */
  final class Session implements ClientFeed.Listener {
    final int number = context.nextNumber();
    final SimPeer peer;
    private @Nullable ClientFeed<T> feed;
    private String memberId = "";
    private boolean started;
    private boolean unread;
    private boolean ready;
    private boolean updating;

    private Session(SimPeer peer) {
      this.peer = peer;
    }

    @Override
    public void available() {
      unread = true;
      read();
    }

    @Override
    public void ended(@Nullable Refusal reason) {
      feed = null;
      lose(true, reason == null ? "ended without a reason" : reason.reason());
    }

    void ready(Ready event) {
      ready = true;
      memberId = event.getMemberId();
      context.record(new HistoryEvent.Ready(number));
    }

    void gap(Gap event) {
      ready &= event.getReason() != GapReason.GAP_REASON_LAPSED;
      gaps.add(event.getReason());
      context.record(new HistoryEvent.Gap(number, event.getReason(), event.getDetail()));
    }

    void config(Config event) {
      configs.add(event.getPropertiesMap());
    }

    boolean isCurrent() {
      return session == this;
    }

    void lose(boolean byPeer, String reason) {
      if (isCurrent()) {
        end(byPeer, reason);
        onDisconnect.run();
      }
    }

    private void start(SpaceNode node) {
      if (isCurrent()) {
        started = true;
        try {
          feed = open(node, this);
        } catch (Refusal refusal) {
          ended(refusal);
        }
      }
    }

    /** What is left of a batch when the session ends is lost, as it would be on a real stream. */
    private void read() {
      while (unread && stalls == 0 && feed != null && isCurrent()) {
        List<T> batch = feed.poll(POLL_BYTES);
        unread = !batch.isEmpty();
        for (T item : batch) {
          if (isCurrent()) {
            take(item, this);
          }
        }
      }
    }

    private void updated(boolean confirmed) {
      updating = false;
      context.record(new HistoryEvent.Updated(number, confirmed));
    }

    private void end(boolean byPeer, String reason) {
      session = null;
      peer.sessions().remove(this);
      if (started) {
        context.record(new HistoryEvent.Closed(number, byPeer, reason));
      }
      ClientFeed<T> open = feed;
      if (open != null) {
        peer.run(node -> open.close());
      }
    }
  }
}
