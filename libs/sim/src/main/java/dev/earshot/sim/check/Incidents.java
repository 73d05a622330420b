package dev.earshot.sim.check;

import static dev.earshot.sim.history.Time.NEVER;

import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.Fact.Exit;
import dev.earshot.sim.history.Fact.Trouble;
import dev.earshot.sim.history.History;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** When peers came and went, and when each fault lasted. */
final class Incidents {
  record Departure(long at, Exit exit) {}

  private record Spell(Trouble trouble, String subject, Span span) {}

  private final Map<String, Span> joins = new LinkedHashMap<>();
  private final Map<String, Long> stops = new HashMap<>();
  private final List<Departure> departures = new ArrayList<>();
  private final List<Long> linkResets = new ArrayList<>();
  private final Map<Integer, Spell> spells = new LinkedHashMap<>();

  Incidents(List<History.Entry> history) {
    for (History.Entry entry : history) {
      if (entry.fact() instanceof Fact.Incident incident) {
        add(entry.at(), incident);
      }
    }
  }

  Collection<Span> joins() {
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

  List<Span> spells(Trouble trouble) {
    return spells.values().stream().filter(s -> s.trouble() == trouble).map(Spell::span).toList();
  }

  List<Span> spells(Trouble trouble, String subject) {
    return spells.values().stream()
        .filter(spell -> spell.trouble() == trouble && spell.subject().equals(subject))
        .map(Spell::span)
        .toList();
  }

  private void add(long at, Fact.Incident incident) {
    if (incident instanceof Fact.Started started) {
      joins.put(started.peer(), new Span(at, NEVER));
    } else if (incident instanceof Fact.Joined joined) {
      endJoin(joined.peer(), at);
    } else if (incident instanceof Fact.Stopped stopped) {
      endJoin(stopped.peer(), at);
      stops.putIfAbsent(stopped.peer(), at);
      departures.add(new Departure(at, stopped.exit()));
    } else if (incident instanceof Fact.LinkReset) {
      linkResets.add(at);
    } else if (incident instanceof Fact.Began began) {
      spells.put(began.fault(), new Spell(began.trouble(), began.subject(), new Span(at, NEVER)));
    } else if (incident instanceof Fact.Healed healed) {
      spells.computeIfPresent(
          healed.fault(),
          (fault, open) ->
              new Spell(open.trouble(), open.subject(), new Span(open.span().from(), at)));
    }
  }

  private void endJoin(String peer, long at) {
    joins.computeIfPresent(peer, (name, join) -> new Span(join.from(), Math.min(join.to(), at)));
  }
}
