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

/**
 * Something that a client saw, or that was done to the world. Peers and members go by their names,
 * which are unique in a run. A session is one stay of a member on one peer.
 */
public sealed interface HistoryEvent {
  /** Happens to peers, links or services rather than to messages. */
  sealed interface Incident extends HistoryEvent {}

  record Started(String peer, String address) implements Incident {}

  record Joined(String peer) implements Incident {}

  /** The peer takes no more work. After {@link Exit#LEAVE} it still drains for a while. */
  record Stopped(String peer, Exit exit) implements Incident {}

  record LinkReset(String one, String other) implements Incident {}

  /** The subject is a peer for a freeze and a member for a stall, and otherwise only describes. */
  record Began(int fault, FaultKind trouble, String subject) implements Incident {}

  record Healed(int fault, FaultKind trouble, String subject) implements Incident {}

  /** The space was given another topology. That is no incident, so it excuses nothing. */
  record Switched(String topology) implements HistoryEvent {}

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

  /** Gives each record by its place among the member's records. */
  record Answered(int query, String member, List<Integer> records) implements HistoryEvent {}

  record Summarized(int query, QuerySummary summary) implements HistoryEvent {}

  record QueryFailed(int query, String reason) implements HistoryEvent {}

  /** How a peer stops. */
  enum Exit {
    LEAVE,
    /** The process dies, and its machine says so. */
    CRASH,
    /** The machine goes, and nothing comes back from its address. */
    VANISH
  }

  /** The faults that last until they heal. */
  enum FaultKind {
    FREEZE,
    PARTITION,
    BOOTSTRAP_OUTAGE,
    MANAGER_OUTAGE,
    CACHE_OUTAGE,
    STALL
  }
}
