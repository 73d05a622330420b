package dev.earshot.model.match;

import java.util.ArrayList;
import java.util.List;

/**
 * A filter prepared for comparison: a few boxes that together hold every record it accepts. Where
 * multiplying out its alternatives would take more, boxes are widened and merged instead.
 */
record NormalizedFilter(List<Conjunction> boxes) {
  static final int MOST_BOXES = 32;

  /** Each box repeats what the alternatives share, so a few large ones are as costly as many. */
  static final int MOST_WEIGHT = 4_096;

  private static final BooleanExpression.Algebra<FieldConstraint, NormalizedFilter> ALGEBRA =
      new BooleanExpression.Algebra<>(
          new NormalizedFilter(List.of(new Conjunction(List.of(), true))),
          constraint -> new NormalizedFilter(List.of(Conjunction.of(constraint))),
          NormalizedFilter::and,
          NormalizedFilter::or);

  static NormalizedFilter of(BooleanExpression<FieldConstraint> expression) {
    return expression.evaluate(ALGEBRA);
  }

  private NormalizedFilter and(NormalizedFilter other) {
    int count = boxes.size() * other.boxes.size();
    int weight = weight() * other.boxes.size() + other.weight() * boxes.size();
    if (count > MOST_BOXES || (count > 1 && weight > MOST_WEIGHT)) {
      return boxes.size() > other.boxes.size() ? widened().and(other) : and(other.widened());
    }
    return new NormalizedFilter(
        boxes.stream().flatMap(mine -> other.boxes.stream().map(mine::and)).toList());
  }

  private NormalizedFilter or(NormalizedFilter other) {
    List<Conjunction> all = new ArrayList<>(boxes);
    other.boxes.forEach(box -> addOrJoin(all, box));
    NormalizedFilter union = new NormalizedFilter(List.copyOf(all));
    return all.size() > MOST_BOXES ? union.widened() : union;
  }

  private static void addOrJoin(List<Conjunction> boxes, Conjunction box) {
    for (int i = 0; i < boxes.size(); i++) {
      if (boxes.get(i).joins(box)) {
        boxes.set(i, boxes.get(i).span(box));
        return;
      }
    }
    boxes.add(box);
  }

  /** The intervals and fragments in all boxes, each a step when two boxes are compared. */
  int weight() {
    return boxes.stream()
        .flatMap(box -> box.sides().stream())
        .mapToInt(
            side ->
                Math.max(1, side.domain().intervals().size() + side.domain().fragments().size()))
        .sum();
  }

  private NormalizedFilter widened() {
    return new NormalizedFilter(List.of(boxes.stream().reduce(Conjunction::span).orElseThrow()));
  }

  boolean intersects(NormalizedFilter other) {
    for (int i = 0; i < boxes.size(); i++) {
      for (int j = 0; j < other.boxes.size(); j++) {
        if (boxes.get(i).intersects(other.boxes.get(j))) {
          return true;
        }
      }
    }
    return false;
  }

  boolean covers(NormalizedFilter other) {
    return other.boxes.stream()
        .allMatch(
            theirs -> theirs.isEmpty() || boxes.stream().anyMatch(mine -> mine.covers(theirs)));
  }

  boolean standsFor(NormalizedFilter other) {
    return other.boxes.stream()
        .allMatch(theirs -> boxes.stream().anyMatch(mine -> mine.covers(theirs)));
  }
}
