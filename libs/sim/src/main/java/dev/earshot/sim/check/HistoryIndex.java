package dev.earshot.sim.check;

import static java.util.Objects.requireNonNull;

import dev.earshot.sim.history.History;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.v1.SubscribeRequest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A history, grouped by message, query and session, so that the checks can look things up. */
final class HistoryIndex {
  final FaultTimeline faults;
  final long end;
  final Map<Integer, MessageHistory> messages = new LinkedHashMap<>();
  final Map<Integer, QueryHistory> queries = new LinkedHashMap<>();
  final Map<Integer, SessionHistory> sessions = new LinkedHashMap<>();
  final List<SessionHistory> subscriptions = new ArrayList<>();
  final List<SessionHistory> advertisements = new ArrayList<>();

  /** Each subscriber's sessions, in order. */
  final Map<String, List<SessionHistory>> subscribers = new LinkedHashMap<>();

  /** Each instant at which the cache lost its log. */
  final List<Long> logReplacements = new ArrayList<>();

  private final Map<String, List<MessageHistory>> byOrigin = new LinkedHashMap<>();
  private final Map<String, List<MessageHistory>> byPublishersId = new HashMap<>();

  HistoryIndex(List<History.Entry> history, long end) {
    this.faults = new FaultTimeline(history);
    this.end = end;
    for (History.Entry entry : history) {
      addToMembers(entry.at(), entry.event());
      addToMessages(entry.at(), entry.event());
      addToQueries(entry.at(), entry.event());
    }
  }

  /** The peers that have published. */
  Set<String> origins() {
    return byOrigin.keySet();
  }

  List<MessageHistory> publishedBy(String origin) {
    return byOrigin.getOrDefault(origin, List.of());
  }

  /** Whether the peer was still taking work at that instant, and the run had not ended. */
  boolean staysUp(String peer, long until) {
    return until <= Math.min(end, faults.stopOf(peer));
  }

  boolean staysOpen(SessionHistory session, long until) {
    return until <= Math.min(end, session.until());
  }

  private void addToMembers(long at, HistoryEvent event) {
    if (event instanceof HistoryEvent.Subscribed it) {
      SessionHistory session = open(it.session(), at, it.peer(), it.request());
      subscriptions.add(session);
      subscribers.computeIfAbsent(session.member, name -> new ArrayList<>()).add(session);
    } else if (event instanceof HistoryEvent.Advertised it) {
      SubscribeRequest.Builder member =
          SubscribeRequest.newBuilder()
              .setName(it.request().getName())
              .addAllAttributes(it.request().getAttributesList());
      SessionHistory session = open(it.session(), at, it.peer(), member.build());
      session.records.addAll(it.records());
      advertisements.add(session);
    } else if (event instanceof HistoryEvent.Ready it) {
      session(it.session()).readies.add(at);
    } else if (event instanceof HistoryEvent.Delivered it) {
      SessionHistory session = session(it.session());
      session.deliveries.add(
          new SessionHistory.Delivery(at, message(it.message()), it.fingerprint()));
      session.deliveredAt.putIfAbsent(message(it.message()), at);
    } else if (event instanceof HistoryEvent.Gap it) {
      session(it.session()).gaps.add(new SessionHistory.Gap(at, it.reason()));
    } else if (event instanceof HistoryEvent.Questioned it) {
      session(it.session()).questions.add(it.queryId());
    } else if (event instanceof HistoryEvent.Updating it) {
      session(it.session()).beginUpdate(at, it);
    } else if (event instanceof HistoryEvent.Updated it) {
      session(it.session()).endUpdate(at, it);
    } else if (event instanceof HistoryEvent.Closed it) {
      session(it.session()).closedAt = at;
      session(it.session()).endedByPeerWith = it.byPeer() ? it.reason() : "";
    }
  }

  private void addToMessages(long at, HistoryEvent event) {
    if (event instanceof HistoryEvent.Published it) {
      MessageHistory message = new MessageHistory(at, it);
      messages.put(it.message(), message);
      byOrigin.computeIfAbsent(it.peer(), peer -> new ArrayList<>()).add(message);
      if (!message.content.getId().isEmpty()) {
        List<MessageHistory> all =
            byPublishersId.computeIfAbsent(message.content.getId(), id -> new ArrayList<>());
        message.earlierWithSameId = List.copyOf(all);
        all.add(message);
      }
    } else if (event instanceof HistoryEvent.Committed it) {
      MessageHistory message = message(it.message());
      message.committedAt = Math.min(message.committedAt, at);
    } else if (event instanceof HistoryEvent.Acknowledged it) {
      MessageHistory message = message(it.message());
      message.repliedAt = at;
      message.response = it.response();
      message.confirmed |= !it.response().getDuplicate();
      if (message.isRetained() && it.response().getDuplicate()) {
        message.earlierWithSameId.forEach(other -> other.confirmed |= other.isInLogAt(at));
      }
    } else if (event instanceof HistoryEvent.LogReplaced) {
      logReplacements.add(at);
      messages.values().stream()
          .filter(message -> message.committedAt < at)
          .forEach(message -> message.erasedAt = Math.min(message.erasedAt, at));
    } else if (event instanceof HistoryEvent.Refused it) {
      message(it.message()).repliedAt = at;
      message(it.message()).refusal = it.reason();
    }
  }

  private void addToQueries(long at, HistoryEvent event) {
    if (event instanceof HistoryEvent.Asked it) {
      queries.put(it.query(), new QueryHistory(at, it));
    } else if (event instanceof HistoryEvent.Answered it) {
      query(it.query())
          .recordsByMember
          .computeIfAbsent(it.member(), member -> new ArrayList<>())
          .addAll(it.records());
    } else if (event instanceof HistoryEvent.Summarized it) {
      query(it.query()).endedAt = at;
      query(it.query()).summary = it.summary();
    } else if (event instanceof HistoryEvent.QueryFailed it) {
      query(it.query()).endedAt = at;
    }
  }

  private SessionHistory open(int number, long at, String peer, SubscribeRequest request) {
    SessionHistory session = new SessionHistory(at, peer, faults.stopOf(peer), request);
    sessions.put(number, session);
    return session;
  }

  private SessionHistory session(int number) {
    return requireNonNull(sessions.get(number));
  }

  private MessageHistory message(int number) {
    return requireNonNull(messages.get(number));
  }

  private QueryHistory query(int number) {
    return requireNonNull(queries.get(number));
  }
}
