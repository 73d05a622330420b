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

/** One stay of a member on one peer, and all that the member saw there. */
final class SessionHistory {
  /** An update takes effect at some point of its call, so a selection can be open to doubt. */
  enum Selected {
    SURELY,
    PERHAPS,
    NOT
  }

  record Delivery(long at, MessageHistory message, int fingerprint) {}

  record Gap(long at, GapReason reason) {}

  /** Attributes, and when they may have been in effect. */
  private static final class Outfit {
    final Set<String> attributes;
    final long from;
    long until = NEVER;
    boolean unconfirmed;

    Outfit(List<String> attributes, long from) {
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
  private final List<Outfit> outfits = new ArrayList<>();

  /** An advertisement comes as a request with only its name and attributes. */
  SessionHistory(long openedAt, String peer, long peerStoppedAt, SubscribeRequest request) {
    this.member = request.getName();
    this.peer = peer;
    this.openedAt = openedAt;
    this.peerStoppedAt = peerStoppedAt;
    this.request = request;
    this.pattern = ReferenceMatcher.segments(request.getTopic());
    this.filter = ReferenceMatcher.filter(request.getFilter());
    outfits.add(new Outfit(request.getAttributesList(), openedAt));
  }

  void beginUpdate(long at, HistoryEvent.Updating update) {
    outfits.add(new Outfit(update.attributes(), at));
  }

  /** An update that failed may still take effect at any time. */
  void endUpdate(long at, HistoryEvent.Updated outcome) {
    Outfit newest = outfits.get(outfits.size() - 1);
    newest.unconfirmed = !outcome.confirmed();
    for (Outfit older : outfits.subList(0, outfits.size() - 1)) {
      if (outcome.confirmed() && !older.unconfirmed) {
        older.until = Math.min(older.until, at);
      }
    }
  }

  /** The promises hold until the member goes or its peer stops. */
  long until() {
    return Math.min(closedAt, peerStoppedAt);
  }

  boolean isResumed() {
    return !request.getFrom().isEmpty() && !request.getFrom().equals("earliest");
  }

  /** Had heard {@code ready}, and of no lapse since. */
  boolean isReadyAt(long instant) {
    for (long ready : readies) {
      if (ready < instant
          && !hasGap(GapReason.GAP_REASON_LAPSED, new TimeInterval(ready, instant))) {
        return true;
      }
    }
    return false;
  }

  boolean hasGap(GapReason reason, TimeInterval span) {
    return gaps.stream().anyMatch(gap -> gap.reason() == reason && span.contains(gap.at()));
  }

  Selected selected(MessageHistory sent, TimeInterval span) {
    return ReferenceMatcher.covers(pattern, request.getExact(), sent.topic)
            && filter.test(sent.message.getFieldsMap())
        ? selected(sent.audience, span)
        : Selected.NOT;
  }

  Selected selected(Predicate<Set<String>> audience, TimeInterval span) {
    boolean always = true;
    boolean ever = false;
    for (Outfit outfit : outfits) {
      if (outfit.from <= span.to() && span.from() <= outfit.until) {
        boolean selects = audience.test(outfit.attributes);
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
