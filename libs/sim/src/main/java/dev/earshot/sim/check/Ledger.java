package dev.earshot.sim.check;

import static java.util.Objects.requireNonNull;

import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.History;
import dev.earshot.v1.SubscribeRequest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A history, sorted by message, query and member. */
final class Ledger {
  final Incidents incidents;
  final long end;
  final Map<Integer, Sent> messages = new LinkedHashMap<>();
  final Map<Integer, Query> queries = new LinkedHashMap<>();
  final Map<Integer, Session> sessions = new LinkedHashMap<>();
  final List<Session> subscriptions = new ArrayList<>();
  final List<Session> advertisements = new ArrayList<>();

  /** Each subscriber's sessions, in order. */
  final Map<String, List<Session>> subscribers = new LinkedHashMap<>();

  private final Map<String, List<Sent>> byCallersId = new HashMap<>();

  Ledger(List<History.Entry> history, long end) {
    this.incidents = new Incidents(history);
    this.end = end;
    for (History.Entry entry : history) {
      addToMembers(entry.at(), entry.fact());
      addToMessages(entry.at(), entry.fact());
      addToQueries(entry.at(), entry.fact());
    }
  }

  /** Whether the run went on, and the peer with it, until that instant. */
  boolean staysUp(String peer, long until) {
    return until <= Math.min(end, incidents.stopOf(peer));
  }

  boolean staysOpen(Session session, long until) {
    return until <= Math.min(end, session.until());
  }

  private void addToMembers(long at, Fact fact) {
    if (fact instanceof Fact.Subscribed it) {
      Session session = open(it.session(), at, it.peer(), it.request());
      subscriptions.add(session);
      subscribers.computeIfAbsent(session.member, name -> new ArrayList<>()).add(session);
    } else if (fact instanceof Fact.Advertised it) {
      SubscribeRequest.Builder member =
          SubscribeRequest.newBuilder()
              .setName(it.request().getName())
              .addAllAttributes(it.request().getAttributesList());
      Session session = open(it.session(), at, it.peer(), member.build());
      session.records.addAll(it.records());
      advertisements.add(session);
    } else if (fact instanceof Fact.Ready it) {
      session(it.session()).readies.add(at);
    } else if (fact instanceof Fact.Delivered it) {
      Session session = session(it.session());
      session.deliveries.add(new Session.Delivery(at, message(it.message()), it.fingerprint()));
      session.deliveredAt.putIfAbsent(message(it.message()), at);
    } else if (fact instanceof Fact.Gap it) {
      session(it.session()).gaps.add(new Session.Gap(at, it.reason()));
    } else if (fact instanceof Fact.Questioned it) {
      session(it.session()).questions.add(it.queryId());
    } else if (fact instanceof Fact.Updating it) {
      session(it.session()).beginUpdate(at, it);
    } else if (fact instanceof Fact.Updated it) {
      session(it.session()).endUpdate(at, it);
    } else if (fact instanceof Fact.Closed it) {
      session(it.session()).closedAt = at;
      session(it.session()).endedByPeerWith = it.byPeer() ? it.reason() : "";
    }
  }

  private void addToMessages(long at, Fact fact) {
    if (fact instanceof Fact.Published it) {
      Sent sent = new Sent(at, it);
      messages.put(it.message(), sent);
      if (!sent.message.getId().isEmpty()) {
        List<Sent> all = byCallersId.computeIfAbsent(sent.message.getId(), id -> new ArrayList<>());
        sent.namesakes = List.copyOf(all);
        all.add(sent);
      }
    } else if (fact instanceof Fact.Committed it) {
      Sent sent = message(it.message());
      sent.committedAt = Math.min(sent.committedAt, at);
    } else if (fact instanceof Fact.Acknowledged it) {
      Sent sent = message(it.message());
      sent.repliedAt = at;
      sent.response = it.response();
      sent.confirmed |= !it.response().getDuplicate();
      if (sent.isRetained() && it.response().getDuplicate()) {
        sent.namesakes.forEach(other -> other.confirmed |= other.isInLogAt(at));
      }
    } else if (fact instanceof Fact.Refused it) {
      message(it.message()).repliedAt = at;
      message(it.message()).refusal = it.reason();
    }
  }

  private void addToQueries(long at, Fact fact) {
    if (fact instanceof Fact.Asked it) {
      queries.put(it.query(), new Query(at, it));
    } else if (fact instanceof Fact.Answered it) {
      query(it.query())
          .recordsByMember
          .computeIfAbsent(it.member(), member -> new ArrayList<>())
          .addAll(it.records());
    } else if (fact instanceof Fact.Summarized it) {
      query(it.query()).endedAt = at;
      query(it.query()).summary = it.summary();
    } else if (fact instanceof Fact.QueryFailed it) {
      query(it.query()).endedAt = at;
    }
  }

  private Session open(int number, long at, String peer, SubscribeRequest request) {
    Session session = new Session(at, peer, incidents.stopOf(peer), request);
    sessions.put(number, session);
    return session;
  }

  private Session session(int number) {
    return requireNonNull(sessions.get(number));
  }

  private Sent message(int number) {
    return requireNonNull(messages.get(number));
  }

  private Query query(int number) {
    return requireNonNull(queries.get(number));
  }
}
