package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;

import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** One connection of a member to a peer, and all that the member saw on it. */
final class SessionHistory {
  /** An update takes effect at an unknown instant of its call, so the answer can be uncertain. */
  enum Selected {
    SURELY,
    PERHAPS,
    NOT
  }

  record Delivery(long at, MessageHistory message, int fingerprint) {}

  record Gap(long at, GapReason reason) {}

  /** Attributes, and when they may have been in effect. */
  private static final class AttributeVersion {
    final Set<String> attributes;
    final long from;
    long until = NEVER;
    boolean unconfirmed;

    AttributeVersion(List<String> attributes, long from) {
      this.attributes = ReferenceMatcher.attributes(attributes);
      this.from = from;
    }
  }

  final String member;
  final String peer;
  final long openedAt;
  final SubscribeRequest request;
  final List<DataRecord> records = new ArrayList<>();
  final List<Long> readies = new ArrayList<>();
  final List<Gap> gaps = new ArrayList<>();
  final List<Delivery> deliveries = new ArrayList<>();
  final Map<MessageHistory, Long> deliveredAt = new HashMap<>();
  final List<String> questions = new ArrayList<>();
  long closedAt = NEVER;
  String endedByPeerWith = "";

  private final long peerStoppedAt;
  private final List<String> pattern;
  private final Predicate<Map<String, Value>> filter;
  private final List<AttributeVersion> attributeVersions = new ArrayList<>();

  /** For an advertisement, the request has only a name and attributes. */
  SessionHistory(long openedAt, String peer, long peerStoppedAt, SubscribeRequest request) {
    this.member = request.getName();
    this.peer = peer;
    this.openedAt = openedAt;
    this.peerStoppedAt = peerStoppedAt;
    this.request = request;
    this.pattern = ReferenceMatcher.segments(request.getTopic());
    this.filter = ReferenceMatcher.filter(request.getFilter());
    attributeVersions.add(new AttributeVersion(request.getAttributesList(), openedAt));
  }

  void beginUpdate(long at, HistoryEvent.Updating update) {
    attributeVersions.add(new AttributeVersion(update.attributes(), at));
  }

  /** An update that failed may still take effect at any time. */
  void endUpdate(long at, HistoryEvent.Updated outcome) {
    AttributeVersion newest = attributeVersions.get(attributeVersions.size() - 1);
    newest.unconfirmed = !outcome.confirmed();
    for (AttributeVersion older : attributeVersions.subList(0, attributeVersions.size() - 1)) {
      if (outcome.confirmed() && !older.unconfirmed) {
        older.until = Math.min(older.until, at);
      }
    }
  }

  /** When the member disconnected or its peer stopped taking work, whichever came first. */
  long until() {
    return Math.min(closedAt, peerStoppedAt);
  }

  boolean isResumed() {
    return !request.getFrom().isEmpty() && !request.getFrom().equals("earliest");
  }

  long firstReadyAt() {
    return readies.isEmpty() ? NEVER : readies.get(0);
  }

  /** Whether the session's first cursor is before this retained message in the log. */
  boolean startsBefore(MessageHistory message) {
    return request.getFrom().equals("earliest") || firstReadyAt() < message.at;
  }

  /** Whether it may select some message with this one's topic and audience. */
  boolean maySelectOrderKeyOf(MessageHistory message, TimeInterval interval) {
    return ReferenceMatcher.covers(pattern, request.getExact(), message.topic)
        && selected(message.audience, interval) != Selected.NOT;
  }

  /** Whether the member had got a {@code ready} by then, and no {@code lapsed} gap after it. */
  boolean isReadyAt(long instant) {
    for (long ready : readies) {
      if (ready < instant
          && !hasGap(GapReason.GAP_REASON_LAPSED, new TimeInterval(ready, instant))) {
        return true;
      }
    }
    return false;
  }

  boolean hasGap(GapReason reason, TimeInterval interval) {
    return gaps.stream().anyMatch(gap -> gap.reason() == reason && interval.contains(gap.at()));
  }

  Selected selected(MessageHistory message, TimeInterval interval) {
    return ReferenceMatcher.covers(pattern, request.getExact(), message.topic)
            && filter.test(message.content.getFieldsMap())
        ? selected(message.audience, interval)
        : Selected.NOT;
  }

  Selected selected(Predicate<Set<String>> audience, TimeInterval interval) {
    boolean always = true;
    boolean ever = false;
    for (AttributeVersion version : attributeVersions) {
      if (version.from <= interval.to() && interval.from() <= version.until) {
        boolean selects = audience.test(version.attributes);
        always &= selects;
        ever |= selects;
      }
    }
    if (!ever) {
      return Selected.NOT;
    }
    return always ? Selected.SURELY : Selected.PERHAPS;
  }

  @Override
  public String toString() {
    return member + " on " + peer;
  }
}
