package dev.earshot.model.match;

/**
 * An edge of a {@link SubscriptionDecisionTree}: a test on a message's topic or on one of its
 * fields.
 */
sealed interface DecisionTreeBranch {
  /** The topic's next segment. */
  record Segment(String name) implements DecisionTreeBranch {
    /** The topic has no more segments. No real segment is empty. */
    static final Segment END = new Segment("");
  }

  sealed interface OnField extends DecisionTreeBranch {
    String field();
  }

  record Within(String field, Interval interval) implements OnField {}

  record Holds(String field, String fragment) implements OnField {}
}
