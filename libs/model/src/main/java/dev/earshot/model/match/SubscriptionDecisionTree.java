package dev.earshot.model.match;

import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * A decision tree that narrows subscriptions down by topic and filter. A subscription is stored at
 * the first node with room on each of its {@linkplain DecisionTreePath paths}. A message visits the
 * nodes whose tests it passes, and the subscriptions stored there are its candidates.
 */
final class SubscriptionDecisionTree {
  /** Checking this many subscriptions costs about as much as going one level further down. */
  private static final int NODE_CAPACITY = 4;

  private final Node root = new Node(null, DecisionTreeBranch.Segment.END);

  static final class Node {
    private final @Nullable Node parent;
    private final DecisionTreeBranch branch;
    private final RoaringBitmap slots = new RoaringBitmap();
    private final Map<String, Node> bySegment = new HashMap<>();
    private final Map<String, FieldConditionIndex<Node>> byField = new HashMap<>();

    private Node(@Nullable Node parent, DecisionTreeBranch branch) {
      this.parent = parent;
      this.branch = branch;
    }

    private Node child(DecisionTreeBranch next) {
      if (next instanceof DecisionTreeBranch.OnField test) {
        return byField
            .computeIfAbsent(test.field(), field -> new FieldConditionIndex<>())
            .getOrAdd(test, () -> new Node(this, next));
      }
      return bySegment.computeIfAbsent(
          ((DecisionTreeBranch.Segment) next).name(), name -> new Node(this, next));
    }

    private void removeChild(DecisionTreeBranch next) {
      if (next instanceof DecisionTreeBranch.OnField test) {
        byField.computeIfPresent(
            test.field(),
            (field, branches) -> {
              branches.remove(test);
              return branches.isEmpty() ? null : branches;
            });
      } else {
        bySegment.remove(((DecisionTreeBranch.Segment) next).name());
      }
    }

    private boolean isEmpty() {
      return slots.isEmpty() && bySegment.isEmpty() && byField.isEmpty();
    }
  }

  boolean isEmpty() {
    return root.isEmpty();
  }

  /** Returns the nodes that now hold the slot, which {@link #remove} needs. */
  List<Node> add(int slot, MessageSelector selector) {
    List<Node> nodes = new ArrayList<>();
    DecisionTreePath.of(selector).forEach(path -> insert(slot, root, path.forks(), nodes));
    return List.copyOf(nodes);
  }

  private static void insert(
      int slot, Node node, List<DecisionTreePath.Fork> ahead, List<Node> nodes) {
    if (node.slots.contains(slot)) {
      return;
    }
    if (ahead.isEmpty() || node.slots.getCardinality() < NODE_CAPACITY) {
      node.slots.add(slot);
      nodes.add(node);
      return;
    }
    for (DecisionTreeBranch branch : ahead.get(0).branches()) {
      insert(slot, node.child(branch), ahead.subList(1, ahead.size()), nodes);
    }
  }

  void remove(int slot, List<Node> nodes) {
    for (Node holder : nodes) {
      holder.slots.remove(slot);
      for (Node node = holder; node.parent != null && node.isEmpty(); node = node.parent) {
        node.parent.removeChild(node.branch);
      }
    }
  }

  /** The slots that may match, or null if finding them would visit more than so many nodes. */
  @Nullable RoaringBitmap candidates(Topic topic, Map<String, Value> fields, int maxVisits) {
    Search search = new Search(topic.segments(), fields, maxVisits);
    return search.visit(root, 0) ? search.found : null;
  }

  /** Each method returns false once the visits have run out. */
  private static final class Search {
    private final RoaringBitmap found = new RoaringBitmap();
    private final List<String> segments;
    private final Map<String, Value> fields;
    private int visitsLeft;

    Search(List<String> segments, Map<String, Value> fields, int maxVisits) {
      this.segments = segments;
      this.fields = fields;
      this.visitsLeft = maxVisits;
    }

    boolean visit(@Nullable Node node, int depth) {
      if (node == null) {
        return true;
      }
      if (node.slots.getCardinality() <= NODE_CAPACITY) {
        // A union copies what was found so far, which only pays for many.
        node.slots.forEach((int slot) -> found.add(slot));
      } else {
        found.or(node.slots);
      }
      return --visitsLeft >= 0 && followTopic(node, depth) && followFields(node, depth);
    }

    private boolean followTopic(Node node, int depth) {
      if (depth == segments.size()) {
        return visit(node.bySegment.get(DecisionTreeBranch.Segment.END.name()), depth);
      }
      return visit(node.bySegment.get(segments.get(depth)), depth + 1)
          && visit(node.bySegment.get(TopicSyntax.WILDCARD), depth + 1);
    }

    private boolean followFields(Node node, int depth) {
      Set<String> fewer = (node.byField.size() < fields.size() ? node.byField : fields).keySet();
      for (String field : fewer) {
        FieldConditionIndex<Node> branches = node.byField.get(field);
        if (branches != null && !branches.visit(fields.get(field), child -> visit(child, depth))) {
          return false;
        }
      }
      return true;
    }
  }
}
