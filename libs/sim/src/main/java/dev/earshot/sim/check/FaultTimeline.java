package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;

import dev.earshot.sim.history.History;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.HistoryEvent.Exit;
import dev.earshot.sim.history.HistoryEvent.FaultKind;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** When peers came and went, and when each fault lasted. */
final class FaultTimeline {
  record Departure(long at, Exit exit) {}

  private record Spell(FaultKind trouble, String subject, TimeInterval span) {}

  private final Map<String, TimeInterval> joins = new LinkedHashMap<>();
  private final Map<String, Long> stops = new HashMap<>();
  private final List<Departure> departures = new ArrayList<>();
  private final List<Long> linkResets = new ArrayList<>();
  private final Map<Integer, Spell> intervalsOf = new LinkedHashMap<>();

  FaultTimeline(List<History.Entry> history) {
    for (History.Entry entry : history) {
      if (entry.event() instanceof HistoryEvent.Incident incident) {
        add(entry.at(), incident);
      }
    }
  }

  Collection<TimeInterval> joins() {
    return joins.values();
  }

  List<Departure> departures() {
    return departures;
  }

  List<Long> linkResets() {
    return linkResets;
  }

  long stopOf(String peer) {
    return stops.getOrDefault(peer, NEVER);
  }

  List<TimeInterval> intervalsOf(FaultKind trouble) {
    return intervalsOf.values().stream()
        .filter(s -> s.trouble() == trouble)
        .map(Spell::span)
        .toList();
  }

  List<TimeInterval> intervalsOf(FaultKind trouble, String subject) {
    return intervalsOf.values().stream()
        .filter(spell -> spell.trouble() == trouble && spell.subject().equals(subject))
        .map(Spell::span)
        .toList();
  }

  private void add(long at, HistoryEvent.Incident incident) {
    if (incident instanceof HistoryEvent.Started started) {
      joins.put(started.peer(), new TimeInterval(at, NEVER));
    } else if (incident instanceof HistoryEvent.Joined joined) {
      endJoin(joined.peer(), at);
    } else if (incident instanceof HistoryEvent.Stopped stopped) {
      endJoin(stopped.peer(), at);
      stops.putIfAbsent(stopped.peer(), at);
      departures.add(new Departure(at, stopped.exit()));
    } else if (incident instanceof HistoryEvent.LinkReset) {
      linkResets.add(at);
    } else if (incident instanceof HistoryEvent.Began began) {
      intervalsOf.put(
          began.fault(), new Spell(began.trouble(), began.subject(), new TimeInterval(at, NEVER)));
    } else if (incident instanceof HistoryEvent.Healed healed) {
      intervalsOf.computeIfPresent(
          healed.fault(),
          (fault, open) ->
              new Spell(open.trouble(), open.subject(), new TimeInterval(open.span().from(), at)));
    }
  }

  private void endJoin(String peer, long at) {
    joins.computeIfPresent(
        peer, (name, join) -> new TimeInterval(join.from(), Math.min(join.to(), at)));
  }
}
