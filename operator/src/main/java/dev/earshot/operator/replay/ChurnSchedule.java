package dev.earshot.operator.replay;

import dev.earshot.files.ChurnTrace;
import dev.earshot.files.ChurnTrace.Event;
import dev.earshot.operator.kube.ShortHash;
import dev.earshot.operator.resource.ChurnReplaySpec;
import dev.earshot.operator.resource.ChurnReplayStatus;
import dev.earshot.operator.resource.DurationFormat;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The steps of a replay: a churn trace cut to the chosen stretch, scaled to the pods available, and
 * converted to real time.
 *
 * @param peak the most pods that are up at once
 */
record ChurnSchedule(List<Step> steps, int peak) {
  /** How many steps are then done, and what the next is waiting for besides its time. */
  record Advance(int done, @Nullable String waitingFor) {}

  /** Pods are numbered from 1 in the order in which they join, and never come back. */
  record Step(long pauseMillis, Event event, int pod) {
    boolean isJoin() {
      return event == Event.JOIN;
    }
  }

  /**
   * Scales the trace down if its peak exceeds {@code room}. It then keeps the fraction room/peak of
   * the joins and of the departures, evenly spaced. So any stretch, a burst too, keeps that
   * fraction to within one event, and the peak just fits.
   */
  static ChurnSchedule of(ChurnTrace trace, ChurnReplaySpec spec, int room) {
    List<ChurnTrace.Step> changes = changes(trace, spec.trace());
    long tracePeak = peakOf(changes.stream().map(ChurnTrace.Step::event));
    long kept = Math.min(room, tracePeak);
    long maxIdle = DurationFormat.parse(spec.maxIdle()).toMillis();

    List<Step> steps = new ArrayList<>();
    Map<Integer, String> up = new LinkedHashMap<>();
    long joins = 0;
    long departures = 0;
    int pods = 0;
    long lastMillis = 0;
    for (ChurnTrace.Step change : changes) {
      boolean isJoin = change.event() == Event.JOIN;
      long count = isJoin ? ++joins : ++departures;
      if (share(count, kept, tracePeak) == share(count - 1, kept, tracePeak)) {
        continue;
      }
      int pod = isJoin ? ++pods : podFor(change.peer(), up);
      if (isJoin) {
        up.put(pod, change.peer());
      } else {
        up.remove(pod);
      }
      long pause = steps.isEmpty() ? 0 : Math.round((change.millis() - lastMillis) / spec.speed());
      steps.add(new Step(Math.min(pause, maxIdle), change.event(), pod));
      lastMillis = change.millis();
    }
    return new ChurnSchedule(List.copyOf(steps), peakOf(steps.stream().map(Step::event)));
  }

  /** The events of the chosen stretch that change something, as the simulator counts them. */
  private static List<ChurnTrace.Step> changes(ChurnTrace trace, ChurnReplaySpec.Trace stretch) {
    long from = stretch.from() == null ? 0 : DurationFormat.parse(stretch.from()).toMillis();
    long until =
        stretch.until() == null ? Long.MAX_VALUE : DurationFormat.parse(stretch.until()).toMillis();
    if (until < from) {
      throw ChurnTraceLoader.invalid("trace.until is before trace.from");
    }
    Set<String> up = new LinkedHashSet<>();
    trace.steps().stream().filter(step -> step.millis() < from).forEach(step -> apply(step, up));
    List<ChurnTrace.Step> changes = new ArrayList<>();
    up.forEach(peer -> changes.add(new ChurnTrace.Step(from, Event.JOIN, peer)));
    for (ChurnTrace.Step step : trace.steps()) {
      if (step.millis() >= from && step.millis() <= until && apply(step, up)) {
        changes.add(step);
      }
    }
    if (changes.isEmpty()) {
      throw ChurnTraceLoader.invalid("no peer joins in the trace, so there is nothing to replay");
    }
    return changes;
  }

  private static boolean apply(ChurnTrace.Step step, Set<String> up) {
    return step.event() == Event.JOIN ? up.add(step.peer()) : up.remove(step.peer());
  }

  /** {@code count * kept / all}, rounded. */
  private static long share(long count, long kept, long all) {
    return (2 * count * kept + all) / (2 * all);
  }

  /** The peer's own pod, or the oldest if its join was not kept. */
  private static int podFor(String peer, Map<Integer, String> up) {
    return up.entrySet().stream()
        .filter(pod -> pod.getValue().equals(peer))
        .map(Map.Entry::getKey)
        .findFirst()
        .orElseGet(() -> up.keySet().iterator().next());
  }

  private static int peakOf(Stream<Event> events) {
    int up = 0;
    int peak = 0;
    for (Event event : events.toList()) {
      up += event == Event.JOIN ? 1 : -1;
      peak = Math.max(peak, up);
    }
    return peak;
  }

  /** The pods that are up once this many steps are done. */
  Set<Integer> upAfter(int done) {
    Set<Integer> up = new TreeSet<>();
    for (Step step : steps.subList(0, done)) {
      if (step.isJoin()) {
        up.add(step.pod());
      } else {
        up.remove(step.pod());
      }
    }
    return up;
  }

  /**
   * Takes the step that is due and those at the same moment. A join needs room in the pool. A burst
   * of departures waits until all its pods are serving, and then happens at once.
   */
  Advance advance(int done, int room, Function<Integer, Optional<String>> notServing) {
    int next = done;
    int free = room;
    while (next < steps.size() && (next == done || steps.get(next).pauseMillis() == 0)) {
      if (steps.get(next).isJoin()) {
        if (free <= 0) {
          return new Advance(next, "a pod to end, as the pool is at maxPods");
        }
        free--;
        next++;
      } else {
        List<Step> burst = burstAt(next);
        Optional<String> late =
            burst.stream().flatMap(step -> notServing.apply(step.pod()).stream()).findFirst();
        if (late.isPresent()) {
          return new Advance(next, late.get());
        }
        next += burst.size();
      }
    }
    return new Advance(next, null);
  }

  /** The departures from this step on that happen at one moment. */
  List<Step> burstAt(int first) {
    int end = first + 1;
    while (end < steps.size() && !steps.get(end).isJoin() && steps.get(end).pauseMillis() == 0) {
      end++;
    }
    return steps.subList(first, end);
  }

  boolean crashes(int pod) {
    return steps.stream().anyMatch(step -> step.pod() == pod && step.event() == Event.CRASH);
  }

  ChurnReplayStatus.Progress progress(int done, long slipMillis) {
    return new ChurnReplayStatus.Progress(
        done,
        steps.size(),
        count(done, Event.JOIN),
        count(done, Event.LEAVE),
        count(done, Event.CRASH),
        slipMillis);
  }

  private int count(int done, Event event) {
    return (int) steps.stream().limit(done).filter(step -> step.event() == event).count();
  }

  /** How long the replay takes if it never has to wait for a pod. */
  Duration length() {
    return steps.stream()
        .map(step -> Duration.ofMillis(step.pauseMillis()))
        .reduce(Duration.ZERO, Duration::plus);
  }

  String digest() {
    return ShortHash.of(
        steps.stream()
            .map(step -> step.pauseMillis() + " " + step.event().name() + " " + step.pod())
            .collect(Collectors.joining("\n")));
  }
}
