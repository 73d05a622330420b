package dev.earshot.model.match;

import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * Finds the subscriptions that get a message. For one thread.
 *
 * <p>Each subscription has a slot, the lowest number that was free. Two indexes narrow the slots
 * down, and the delivery rule itself decides on those that remain.
 */
public final class SubscriptionIndex<T> {
  /** Up to this many slots, checking each is cheaper than asking the indexes. */
  private static final int MAX_SCANNED = 8;

  private record Entry<T>(
      T key, int slot, MessageSelector selector, List<SubscriptionDecisionTree.Node> nodes) {}

  private final Map<T, Entry<T>> byKey = new HashMap<>();
  private final List<@Nullable Entry<T>> bySlot = new ArrayList<>();
  private final BitSet taken = new BitSet();
  private final SubscriptionsByAttribute attributes = new SubscriptionsByAttribute();
  private final SubscriptionDecisionTree tree = new SubscriptionDecisionTree();

  /** Replaces the key's selector, if it has one. */
  public void put(T key, MessageSelector selector) {
    remove(key);
    int slot = taken.nextClearBit(0);
    Entry<T> entry = new Entry<>(key, slot, selector, tree.add(slot, selector));
    attributes.add(slot, selector.attributes());
    taken.set(slot);
    byKey.put(key, entry);
    if (slot == bySlot.size()) {
      bySlot.add(entry);
    } else {
      bySlot.set(slot, entry);
    }
  }

  /** Does nothing if the key is not there. */
  public void remove(T key) {
    Entry<T> entry = byKey.remove(key);
    if (entry == null) {
      return;
    }
    tree.remove(entry.slot, entry.nodes);
    attributes.remove(entry.slot, entry.selector.attributes());
    taken.clear(entry.slot);
    bySlot.set(entry.slot, null);
    bySlot.subList(taken.length(), bySlot.size()).clear();
  }

  public int size() {
    return byKey.size();
  }

  /**
   * Calls the action once for each key that matches, in an order that depends only on the puts and
   * removes so far. The action may change the index: a key that it removes is not visited after
   * that, and one that it adds is not visited.
   */
  public void forEachMatch(
      Topic topic, Audience audience, Map<String, Value> fields, Consumer<T> action) {
    List<T> matches = new ArrayList<>();
    for (int slot : candidates(topic, audience, fields)) {
      Entry<T> entry = bySlot.get(slot);
      if (entry != null && entry.selector.selects(topic, audience, fields)) {
        matches.add(entry.key);
      }
    }
    for (T key : matches) {
      if (byKey.containsKey(key)) {
        action.accept(key);
      }
    }
  }

  public boolean anyMatch(Topic topic, Audience audience, Map<String, Value> fields) {
    for (int slot : candidates(topic, audience, fields)) {
      Entry<T> entry = bySlot.get(slot);
      if (entry != null && entry.selector.selects(topic, audience, fields)) {
        return true;
      }
    }
    return false;
  }

  /** The slots to check, in ascending order. */
  int[] candidates(Topic topic, Audience audience, Map<String, Value> fields) {
    if (bySlot.size() <= MAX_SCANNED) {
      int[] all = new int[bySlot.size()];
      Arrays.setAll(all, slot -> slot);
      return all;
    }
    RoaringBitmap selected = attributes.selectedBy(audience);
    // The tree is worth searching only while that is less work than checking all of these.
    RoaringBitmap wanting = tree.candidates(topic, fields, selected.getCardinality());
    return (wanting == null ? selected : RoaringBitmap.and(selected, wanting)).toArray();
  }

  /** Whether no trace of any subscription is left. */
  boolean isBare() {
    return byKey.isEmpty() && bySlot.isEmpty() && attributes.isEmpty() && tree.isEmpty();
  }
}
