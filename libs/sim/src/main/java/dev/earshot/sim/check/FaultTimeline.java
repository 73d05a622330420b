package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;
import static java.util.Objects.requireNonNull;

import dev.earshot.sim.history.History;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.HistoryEvent.Exit;
import dev.earshot.sim.history.HistoryEvent.FaultKind;
import dev.earshot.sim.history.VirtualTime;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** When peers came and went, when each fault lasted, and which peers it kept apart. */
final class FaultTimeline {
  /** How long a silent peer may go unnoticed. */
  static final long DETECTION = VirtualTime.seconds(5);

  record Departure(String peer, long at, Exit exit) {}

  private record Fault(FaultKind kind, String subject, TimeInterval interval) {}

  private final Map<String, String> addresses = new HashMap<>();
  private final Map<String, TimeInterval> joins = new LinkedHashMap<>();
  private final Map<String, Long> leaves = new HashMap<>();
  private final Map<String, Long> deaths = new HashMap<>();
  private final List<Departure> departures = new ArrayList<>();
  private final List<Long> linkResets = new ArrayList<>();
  private final Map<Integer, Fault> faults = new LinkedHashMap<>();
  private final List<HistoryEvent.Separated> partitions = new ArrayList<>();
  private final List<TimeInterval> lostContacts;

  FaultTimeline(List<History.Entry> history) {
    history.forEach(entry -> add(entry.at(), entry.event()));
    this.lostContacts = findLostContacts();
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

  /** When the peer stopped taking work, in whatever way. */
  long stopOf(String peer) {
    return Math.min(leaveOf(peer), deathOf(peer));
  }

  /** When the peer began a clean leave. */
  long leaveOf(String peer) {
    return leaves.getOrDefault(peer, NEVER);
  }

  /** When the peer crashed or vanished, which it may also do in the middle of a leave. */
  long deathOf(String peer) {
    return deaths.getOrDefault(peer, NEVER);
  }

  List<TimeInterval> intervalsOf(FaultKind kind) {
    return faults.values().stream().filter(it -> it.kind() == kind).map(Fault::interval).toList();
  }

  List<TimeInterval> intervalsOf(FaultKind kind, String subject) {
    return faults.values().stream()
        .filter(fault -> fault.kind() == kind && fault.subject().equals(subject))
        .map(Fault::interval)
        .toList();
  }

  /** When any running peers may have been unable to reach each other. */
  List<TimeInterval> splits() {
    return Stream.concat(intervalsOf(FaultKind.PARTITION).stream(), lostContacts.stream()).toList();
  }

  /** When this peer may have been out of touch with some other running peer. */
  List<TimeInterval> outOfTouch(String peer) {
    List<TimeInterval> found = new ArrayList<>(lostContacts);
    found.addAll(intervalsOf(FaultKind.FREEZE, peer));
    found.addAll(partitionsWhere(cut -> !cut.fromEachOther() || isOnSide(peer, cut)));
    return found;
  }

  /** When these two peers may have been unable to reach each other, by any path. */
  List<TimeInterval> outOfTouch(String one, String other) {
    List<TimeInterval> found = new ArrayList<>(intervalsOf(FaultKind.FREEZE, one));
    found.addAll(silencesOf(other, one));
    return found;
  }

  /** When the peer may not have answered the observer, leaving aside the observer's own freezes. */
  List<TimeInterval> silencesOf(String peer, String observer) {
    List<TimeInterval> found = new ArrayList<>(intervalsOf(FaultKind.FREEZE, peer));
    if (!peer.equals(observer)) {
      found.addAll(lostContacts);
      found.addAll(partitionsWhere(cut -> separates(cut, observer, peer)));
    }
    return found;
  }

  /** When the peer's calls to the sync cache may have failed. */
  List<TimeInterval> withoutCache(String peer) {
    List<TimeInterval> found = new ArrayList<>(intervalsOf(FaultKind.CACHE_OUTAGE));
    found.addAll(intervalsOf(FaultKind.FREEZE, peer));
    found.addAll(partitionsWhere(cut -> hidesServicesFrom(peer, cut)));
    return found;
  }

  private boolean separates(HistoryEvent.Separated cut, String one, String other) {
    if (cut.fromEachOther()) {
      return isOnSide(one, cut) && isOnSide(other, cut);
    }
    // Two peers on one side may have had all their contacts on the other, and then need the
    // bootstrap directory to find each other.
    return isOnSide(one, cut) != isOnSide(other, cut)
        || hidesServicesFrom(one, cut)
        || intervalOf(cut).overlapsAny(intervalsOf(FaultKind.BOOTSTRAP_OUTAGE));
  }

  private boolean hidesServicesFrom(String peer, HistoryEvent.Separated cut) {
    return switch (cut.services()) {
      case EVERYONE -> false;
      case ONLY_THE_SIDE -> !isOnSide(peer, cut);
      case ONLY_THE_REST -> isOnSide(peer, cut);
    };
  }

  private boolean isOnSide(String peer, HistoryEvent.Separated cut) {
    return cut.side().contains(addresses.get(peer));
  }

  private List<TimeInterval> partitionsWhere(Predicate<HistoryEvent.Separated> wanted) {
    return partitions.stream().filter(wanted).map(this::intervalOf).toList();
  }

  private TimeInterval intervalOf(HistoryEvent.Separated cut) {
    return requireNonNull(faults.get(cut.fault())).interval();
  }

  /**
   * The outages of the bootstrap directory during which several peers were lost. Any peer may then
   * have lost all its contacts, and stays apart until the directory is back.
   */
  private List<TimeInterval> findLostContacts() {
    List<TimeInterval> losses = new ArrayList<>(intervalsOf(FaultKind.FREEZE));
    List<TimeInterval> cuts = intervalsOf(FaultKind.PARTITION);
    for (Departure departure : departures) {
      losses.add(TimeInterval.at(departure.at()).extendedBy(DETECTION));
      // A peer that stops during a partition counts twice, as it may have admitted joiners that
      // nobody else has heard of.
      cuts.stream().filter(cut -> cut.contains(departure.at())).forEach(losses::add);
    }
    List<TimeInterval> found = new ArrayList<>();
    for (TimeInterval outage :
        TimeInterval.merge(intervalsOf(FaultKind.BOOTSTRAP_OUTAGE), DETECTION)) {
      List<Long> starts =
          losses.stream().filter(outage::overlaps).map(TimeInterval::from).sorted().toList();
      if (starts.size() > 1) {
        found.add(new TimeInterval(starts.get(0), outage.to()));
      }
    }
    return found;
  }

  private void add(long at, HistoryEvent event) {
    if (event instanceof HistoryEvent.Started it) {
      addresses.put(it.peer(), it.address());
      joins.put(it.peer(), new TimeInterval(at, NEVER));
    } else if (event instanceof HistoryEvent.Joined it) {
      endJoin(it.peer(), at);
    } else if (event instanceof HistoryEvent.Stopped it) {
      endJoin(it.peer(), at);
      (it.exit() == Exit.LEAVE ? leaves : deaths).putIfAbsent(it.peer(), at);
      departures.add(new Departure(it.peer(), at, it.exit()));
    } else if (event instanceof HistoryEvent.LinkReset) {
      linkResets.add(at);
    } else if (event instanceof HistoryEvent.Began it) {
      faults.put(it.fault(), new Fault(it.kind(), it.subject(), new TimeInterval(at, NEVER)));
    } else if (event instanceof HistoryEvent.Separated it) {
      partitions.add(it);
    } else if (event instanceof HistoryEvent.Healed it) {
      faults.computeIfPresent(
          it.fault(),
          (number, open) -> new Fault(open.kind(), open.subject(), open.interval().endingBy(at)));
    }
  }

  private void endJoin(String peer, long at) {
    joins.computeIfPresent(peer, (name, join) -> join.endingBy(at));
  }
}
