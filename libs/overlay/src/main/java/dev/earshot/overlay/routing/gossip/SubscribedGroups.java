package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.MemberDeclaration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Works out which groups this peer must be in to serve its subscriptions. */
final class SubscribedGroups {
  /**
   * Each group costs links, so past this limit a subscription is served by a group above its own.
   */
  static final int MAX_GROUPS = 256;

  /**
   * Counts the subscriptions that share one literal topic prefix, and names the group serving them.
   */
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

  /** Adds a declaration if {@code change} is 1, and removes it if that is -1. */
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

  /** Moves all the subscriptions of a group to a group above it. */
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
