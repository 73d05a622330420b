package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.MemberDeclaration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The groups that this peer's subscriptions need it to be in. */
final class SubscribedGroups {
  /** Each group costs links, so further subscriptions make do with a wider one. */
  static final int MAX_GROUPS = 256;

  /** The declarations that have one literal prefix. */
  private static final class Prefix {
    String group;
    int declarations;

    Prefix(String group) {
      this.group = group;
    }
  }

  private final Map<String, Prefix> prefixes = new HashMap<>();
  private final Map<String, Integer> declarationsByGroup = new LinkedHashMap<>();

  List<String> groups() {
    return List.copyOf(declarationsByGroup.keySet());
  }

  boolean needs(String group) {
    return declarationsByGroup.containsKey(group);
  }

  /** Counts a declaration in, with 1, or out, with -1. */
  void count(MemberDeclaration declaration, int change) {
    if (declaration.kind() == MemberDeclaration.Kind.SUBSCRIPTION) {
      String topic = TopicHierarchy.literalPrefix(declaration.topic());
      Prefix prefix = prefixes.computeIfAbsent(topic, it -> new Prefix(groupFor(it)));
      prefix.declarations += change;
      add(prefix.group, change);
      if (prefix.declarations == 0) {
        prefixes.remove(topic);
      }
    }
  }

  /** Has a group above serve the subscriptions of this one. */
  void widen(String group, String wider) {
    for (Prefix prefix : prefixes.values()) {
      if (prefix.group.equals(group)) {
        prefix.group = wider;
        add(group, -prefix.declarations);
        add(wider, prefix.declarations);
      }
    }
  }

  private String groupFor(String topic) {
    return declarationsByGroup.size() < MAX_GROUPS || needs(topic)
        ? topic
        : Objects.requireNonNullElse(
            TopicHierarchy.nearestAbove(topic, this::needs), TopicHierarchy.ROOT);
  }

  private void add(String group, int change) {
    declarationsByGroup.merge(group, change, (had, more) -> had + more == 0 ? null : had + more);
  }
}
