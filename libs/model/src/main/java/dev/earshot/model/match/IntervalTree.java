package dev.earshot.model.match;

import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds the intervals that contain a value. It is a treap in which each node records the highest
 * upper bound in its subtree.
 */
final class IntervalTree<V> {
  private static final class Node<V> {
    final Interval interval;
    final V value;
    final int priority;
    IntervalBound reach;
    @Nullable Node<V> left;
    @Nullable Node<V> right;

    Node(Interval interval, V value, int priority) {
      this.interval = interval;
      this.value = value;
      this.priority = priority;
      this.reach = interval.to();
    }

    Node<V> with(@Nullable Node<V> newLeft, @Nullable Node<V> newRight) {
      left = newLeft;
      right = newRight;
      reach = left == null ? interval.to() : interval.to().max(left.reach);
      reach = right == null ? reach : reach.max(right.reach);
      return this;
    }
  }

  private final SplittableRandom priorities = new SplittableRandom(0);
  private @Nullable Node<V> root;

  boolean isEmpty() {
    return root == null;
  }

  V getOrAdd(Interval interval, Supplier<V> newValue) {
    for (Node<V> node = root; node != null; ) {
      int order = interval.compareTo(node.interval);
      if (order == 0) {
        return node.value;
      }
      node = order < 0 ? node.left : node.right;
    }
    V value = newValue.get();
    root = add(root, new Node<>(interval, value, priorities.nextInt()));
    return value;
  }

  private Node<V> add(@Nullable Node<V> node, Node<V> added) {
    if (node == null) {
      return added;
    }
    if (added.interval.compareTo(node.interval) < 0) {
      Node<V> left = add(node.left, added);
      return left.priority > node.priority
          ? left.with(left.left, node.with(left.right, node.right))
          : node.with(left, node.right);
    }
    Node<V> right = add(node.right, added);
    return right.priority > node.priority
        ? right.with(node.with(node.left, right.left), right.right)
        : node.with(node.left, right);
  }

  void remove(Interval interval) {
    root = remove(root, interval);
  }

  private @Nullable Node<V> remove(@Nullable Node<V> node, Interval interval) {
    if (node == null) {
      return null;
    }
    int order = interval.compareTo(node.interval);
    if (order == 0) {
      return join(node.left, node.right);
    }
    return order < 0
        ? node.with(remove(node.left, interval), node.right)
        : node.with(node.left, remove(node.right, interval));
  }

  private @Nullable Node<V> join(@Nullable Node<V> left, @Nullable Node<V> right) {
    if (left == null || right == null) {
      return left == null ? right : left;
    }
    return left.priority > right.priority
        ? left.with(left.left, join(left.right, right))
        : right.with(join(left, right.left), right.right);
  }

  /**
   * Visits the entries whose interval holds the value. Stops, with false, when the visitor does.
   */
  boolean visit(ScalarValue value, Predicate<V> visitor) {
    return visit(root, value, visitor);
  }

  private boolean visit(@Nullable Node<V> node, ScalarValue value, Predicate<V> visitor) {
    if (node == null || node.reach.isBefore(value)) {
      return true;
    }
    if (!node.interval.from().isBefore(value)) {
      return visit(node.left, value, visitor);
    }
    return visit(node.left, value, visitor)
        && (node.interval.to().isBefore(value) || visitor.test(node.value))
        && visit(node.right, value, visitor);
  }
}
