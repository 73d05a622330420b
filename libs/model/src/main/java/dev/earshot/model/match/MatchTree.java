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
 * Narrows subscriptions down by topic and filter. A subscription follows its routes only as far as
 * the first node that has room, and stays there. A message visits the nodes whose branches it
 * passes, and their residents are the candidates.
 */
final class MatchTree {
  /** Checking this many subscriptions costs about as much as going one level further down. */
  private static final int ROOM = 4;

  private final Node root = new Node(null, MatchTreeBranch.Segment.END);

  static final class Node {
    private final @Nullable Node parent;
    private final MatchTreeBranch branch;
    private final RoaringBitmap residents = new RoaringBitmap();
    private final Map<String, Node> bySegment = new HashMap<>();
    private final Map<String, FieldValueIndex<Node>> byField = new HashMap<>();

    private Node(@Nullable Node parent, MatchTreeBranch branch) {
      this.parent = parent;
      this.branch = branch;
    }

    private Node child(MatchTreeBranch next) {
      if (next instanceof MatchTreeBranch.OnField test) {
        return byField
            .computeIfAbsent(test.field(), field -> new FieldValueIndex<>())
            .getOrAdd(test, () -> new Node(this, next));
      }
      return bySegment.computeIfAbsent(
          ((MatchTreeBranch.Segment) next).name(), name -> new Node(this, next));
    }

    private void cut(MatchTreeBranch next) {
      if (next instanceof MatchTreeBranch.OnField test) {
        byField.computeIfPresent(
            test.field(),
            (field, branches) -> {
              branches.remove(test);
              return branches.isEmpty() ? null : branches;
            });
      } else {
        bySegment.remove(((MatchTreeBranch.Segment) next).name());
      }
    }

    private boolean isEmpty() {
      return residents.isEmpty() && bySegment.isEmpty() && byField.isEmpty();
    }
  }

  boolean isEmpty() {
    return root.isEmpty();
  }

  /** Returns the nodes where the slot now resides, which {@link #remove} needs. */
  List<Node> add(int slot, MessageSelector selector) {
    List<Node> homes = new ArrayList<>();
    MatchTreePath.of(selector).forEach(route -> settle(slot, root, route.forks(), homes));
    return List.copyOf(homes);
  }

  private static void settle(
      int slot, Node node, List<MatchTreePath.Fork> ahead, List<Node> homes) {
    if (node.residents.contains(slot)) {
      return;
    }
    if (ahead.isEmpty() || node.residents.getCardinality() < ROOM) {
      node.residents.add(slot);
      homes.add(node);
      return;
    }
    for (MatchTreeBranch branch : ahead.get(0).branches()) {
      settle(slot, node.child(branch), ahead.subList(1, ahead.size()), homes);
    }
  }

  void remove(int slot, List<Node> homes) {
    for (Node home : homes) {
      home.residents.remove(slot);
      for (Node node = home; node.parent != null && node.isEmpty(); node = node.parent) {
        node.parent.cut(node.branch);
      }
    }
  }

  /** The slots that may match, or null if finding them would visit more than so many nodes. */
  @Nullable RoaringBitmap candidates(Topic topic, Map<String, Value> fields, int mostVisits) {
    Search search = new Search(topic.segments(), fields, mostVisits);
    return search.visit(root, 0) ? search.found : null;
  }

  /** Each method returns false once the visits have run out. */
  private static final class Search {
    private final RoaringBitmap found = new RoaringBitmap();
    private final List<String> segments;
    private final Map<String, Value> fields;
    private int visitsLeft;

    Search(List<String> segments, Map<String, Value> fields, int mostVisits) {
      this.segments = segments;
      this.fields = fields;
      this.visitsLeft = mostVisits;
    }

    boolean visit(@Nullable Node node, int depth) {
      if (node == null) {
        return true;
      }
      if (node.residents.getCardinality() <= ROOM) {
        // A union copies what was found so far, which only pays for many.
        node.residents.forEach((int slot) -> found.add(slot));
      } else {
        found.or(node.residents);
      }
      return --visitsLeft >= 0 && followTopic(node, depth) && followFields(node, depth);
    }

    private boolean followTopic(Node node, int depth) {
      if (depth == segments.size()) {
        return visit(node.bySegment.get(MatchTreeBranch.Segment.END.name()), depth);
      }
      return visit(node.bySegment.get(segments.get(depth)), depth + 1)
          && visit(node.bySegment.get(TopicSyntax.WILDCARD), depth + 1);
    }

    private boolean followFields(Node node, int depth) {
      Set<String> fewer = (node.byField.size() < fields.size() ? node.byField : fields).keySet();
      for (String field : fewer) {
        FieldValueIndex<Node> branches = node.byField.get(field);
        if (branches != null && !branches.visit(fields.get(field), child -> visit(child, depth))) {
          return false;
        }
      }
      return true;
    }
  }
}
