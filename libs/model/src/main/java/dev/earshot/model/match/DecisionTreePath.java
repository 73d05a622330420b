package dev.earshot.model.match;

import static java.util.Comparator.comparingInt;

import java.util.ArrayList;
import java.util.List;

/**
 * The tests that lead to a subscription in a {@link SubscriptionDecisionTree}: its topic's
 * segments, then its filter's fields.
 */
record DecisionTreePath(List<Fork> forks) {
  /** The most leaves that one subscription may spread over. */
  private static final int MAX_LEAVES = 1_024;

  /** The most fields that one path tests. */
  private static final int MAX_FIELDS = 8;

  /** Alternatives, of which a message must pass one. */
  record Fork(List<DecisionTreeBranch> branches) {}

  /** A message that the selector selects can follow at least one of these. */
  static List<DecisionTreePath> of(MessageSelector selector) {
    List<Fork> topic = new ArrayList<>();
    selector
        .topic()
        .segments()
        .forEach(name -> topic.add(new Fork(List.of(new DecisionTreeBranch.Segment(name)))));
    if (selector.topic().exact()) {
      topic.add(new Fork(List.of(DecisionTreeBranch.Segment.END)));
    }
    List<Conjunction> conjunctions = selector.filter().normalized().conjunctions();
    return conjunctions.stream()
        .filter(conjunction -> !conjunction.isEmpty())
        .map(conjunction -> path(topic, conjunction, MAX_LEAVES / conjunctions.size()))
        .toList();
  }

  /** Takes only one fork with several branches, as they would multiply. */
  private static DecisionTreePath path(List<Fork> topic, Conjunction conjunction, int maxLeaves) {
    List<Fork> path = new ArrayList<>(topic);
    int room = maxLeaves;
    for (Conjunction.FieldValues entry :
        conjunction.fields().stream()
            .sorted(comparingInt(DecisionTreePath::breadth))
            .limit(MAX_FIELDS)
            .toList()) {
      List<DecisionTreeBranch> branches = branches(entry);
      if (branches.size() <= room) {
        path.add(new Fork(branches));
        room = branches.size() > 1 ? 1 : room;
      }
    }
    return new DecisionTreePath(path);
  }

  /** A guess at how many messages pass, so that the narrowest test can come first. */
  private static int breadth(Conjunction.FieldValues entry) {
    AllowedFieldValues values = entry.values();
    if (isListed(values)) {
      return values.intervals().size() == 1 ? 0 : 1;
    }
    return values.hasPattern() || values.intervals().stream().allMatch(Interval::isBounded) ? 2 : 3;
  }

  private static boolean isListed(AllowedFieldValues values) {
    return values.intervals().stream().allMatch(Interval::isOneValue);
  }

  private static List<DecisionTreeBranch> branches(Conjunction.FieldValues entry) {
    AllowedFieldValues values = entry.values();
    if (values.hasPattern() && !isListed(values)) {
      String longest =
          values.fragments().stream()
              .reduce(values.suffix(), (a, b) -> a.length() < b.length() ? b : a);
      return List.of(new DecisionTreeBranch.Holds(entry.field(), longest));
    }
    return values.intervals().stream()
        .<DecisionTreeBranch>map(each -> new DecisionTreeBranch.Within(entry.field(), each))
        .toList();
  }
}
