package dev.earshot.model.match;

import static java.util.Comparator.comparingInt;

import java.util.ArrayList;
import java.util.List;

/** A way down a {@link MatchTree}: by a subscription's topic, then by its filter's fields. */
record MatchTreePath(List<Fork> forks) {
  /** The most leaves that one subscription may spread over. */
  private static final int MOST_LEAVES = 1_024;

  /** The most fields that one route tests. */
  private static final int MOST_FIELDS = 8;

  /** Alternatives, of which a message must pass one. */
  record Fork(List<MatchTreeBranch> branches) {}

  /** A message that the selector selects can follow at least one of these. */
  static List<MatchTreePath> of(MessageSelector selector) {
    List<Fork> topic = new ArrayList<>();
    selector
        .topic()
        .segments()
        .forEach(name -> topic.add(new Fork(List.of(new MatchTreeBranch.Segment(name)))));
    if (selector.topic().exact()) {
      topic.add(new Fork(List.of(MatchTreeBranch.Segment.END)));
    }
    List<Conjunction> boxes = selector.filter().region().boxes();
    return boxes.stream()
        .filter(box -> !box.isEmpty())
        .map(box -> route(topic, box, MOST_LEAVES / boxes.size()))
        .toList();
  }

  /** Takes only one fork with several branches, as they would multiply. */
  private static MatchTreePath route(List<Fork> topic, Conjunction box, int mostLeaves) {
    List<Fork> route = new ArrayList<>(topic);
    int room = mostLeaves;
    for (Conjunction.Side side :
        box.sides().stream()
            .sorted(comparingInt(MatchTreePath::breadth))
            .limit(MOST_FIELDS)
            .toList()) {
      List<MatchTreeBranch> branches = branches(side);
      if (branches.size() <= room) {
        route.add(new Fork(branches));
        room = branches.size() > 1 ? 1 : room;
      }
    }
    return new MatchTreePath(route);
  }

  /** A guess at how many messages pass, so that the narrowest test can come first. */
  private static int breadth(Conjunction.Side side) {
    ValueSet domain = side.domain();
    if (isListed(domain)) {
      return domain.intervals().size() == 1 ? 0 : 1;
    }
    return domain.hasPattern() || domain.intervals().stream().allMatch(Interval::isBounded) ? 2 : 3;
  }

  private static boolean isListed(ValueSet domain) {
    return domain.intervals().stream().allMatch(Interval::isOneValue);
  }

  private static List<MatchTreeBranch> branches(Conjunction.Side side) {
    ValueSet domain = side.domain();
    if (domain.hasPattern() && !isListed(domain)) {
      String longest =
          domain.fragments().stream()
              .reduce(domain.suffix(), (a, b) -> a.length() < b.length() ? b : a);
      return List.of(new MatchTreeBranch.Holds(side.field(), longest));
    }
    return domain.intervals().stream()
        .<MatchTreeBranch>map(each -> new MatchTreeBranch.Within(side.field(), each))
        .toList();
  }
}
