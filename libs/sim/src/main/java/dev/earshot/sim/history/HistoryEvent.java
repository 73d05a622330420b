package dev.earshot.sim.history;

import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.SubscribeRequest;
import java.util.List;
import java.util.SortedMap;

/**
 * Something that a client saw, or a fault that was injected. Peers and members are identified by
 * their names, which are unique in a run. A session is one connection of a member to one peer.
 *
 * <p>{@code earshot sim --verbose} prints these records, so their names are part of its output.
 */
public sealed interface HistoryEvent {
  /** A join, a departure or a fault: anything that may disturb the overlay. */
  sealed interface Incident extends HistoryEvent {}

  record Started(String peer, String address) implements Incident {}

  record Joined(String peer) implements Incident {}

  /** The peer takes no more work. After {@link Exit#LEAVE} it still drains for a while. */
  record Stopped(String peer, Exit exit) implements Incident {}

  record LinkReset(String one, String other) implements Incident {}

  /** A fault began. The subject names the frozen peer or stalled client, or describes the fault. */
  record Began(int fault, FaultKind kind, String subject) implements Incident {
    /** The output of {@code earshot sim} calls the kind "trouble". */
    @Override
    public String toString() {
      return "Began[fault=" + fault + ", trouble=" + kind + ", subject=" + subject + "]";
    }
  }

  record Healed(int fault, FaultKind kind, String subject) implements Incident {
    @Override
    public String toString() {
      return "Healed[fault=" + fault + ", trouble=" + kind + ", subject=" + subject + "]";
    }
  }

  /**
   * Says whom the partition with this fault number separates.
   *
   * @param side the addresses that are cut off from the rest
   * @param fromEachOther the side is two addresses, which are cut off only from each other
   */
  record Separated(int fault, List<String> side, boolean fromEachOther, ServiceAccess services)
      implements HistoryEvent {}

  /** The space's first topology. */
  record Created(String topology, SortedMap<String, String> settings) implements HistoryEvent {}

  /** The space was given another topology. That is no fault, so it excuses no delay or loss. */
  record Switched(String topology, SortedMap<String, String> settings) implements HistoryEvent {}

  /** The sync cache lost its disk, and started a new log. */
  record LogReplaced() implements HistoryEvent {}

  record Subscribed(int session, String peer, SubscribeRequest request) implements HistoryEvent {}

  record Advertised(int session, String peer, Advertisement request, List<DataRecord> records)
      implements HistoryEvent {}

  record Ready(int session) implements HistoryEvent {}

  record Delivered(int session, int message, int fingerprint) implements HistoryEvent {}

  record Gap(int session, GapReason reason, String detail) implements HistoryEvent {}

  record Questioned(int session, String queryId) implements HistoryEvent {}

  record Closed(int session, boolean byPeer, String reason) implements HistoryEvent {}

  record Updating(int session, List<String> attributes) implements HistoryEvent {}

  /** Ends the session's one update in progress. */
  record Updated(int session, boolean confirmed) implements HistoryEvent {}

  /** The request is kept without its payload. */
  record Published(int message, String peer, PublishRequest request, int bytes, int fingerprint)
      implements HistoryEvent {}

  /** The message took its place in the cache's log. */
  record Committed(int message, long offset) implements HistoryEvent {}

  record Acknowledged(int message, PublishResponse response) implements HistoryEvent {}

  record Refused(int message, String reason) implements HistoryEvent {}

  record Asked(int query, String peer, QueryRequest request) implements HistoryEvent {}

  /** Each record is given as its index in {@link Advertised#records}. */
  record Answered(int query, String member, List<Integer> records) implements HistoryEvent {}

  record Summarized(int query, QuerySummary summary) implements HistoryEvent {}

  record QueryFailed(int query, String reason) implements HistoryEvent {}

  /** How a peer stops. */
  enum Exit {
    LEAVE,
    /** The process dies. Its connections are reset, and its address refuses new ones. */
    CRASH,
    /** The machine dies, so nothing comes back from its address. */
    VANISH
  }

  /** Who reaches the directories and the cache during a partition. */
  enum ServiceAccess {
    EVERYONE,
    ONLY_THE_SIDE,
    ONLY_THE_REST
  }

  /** The faults that last until they heal. */
  enum FaultKind {
    FREEZE,
    PARTITION,
    BOOTSTRAP_OUTAGE,
    MANAGER_OUTAGE,
    CACHE_OUTAGE,
    /** A member stops reading. */
    STALL,
    /** A client stops reading the answers to its query. */
    ASKER_STALL
  }
}
