package dev.earshot.overlay.routing.steering;

import dev.earshot.overlay.routing.MemberDeclaration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** This peer's distinct declarations: which the structure has, and who waits for which. */
final class DeclarationTable {
  /**
   * A declaration outlasts its last member by longer than any wave takes. So a wave on its way
   * finds a member that changes its attributes, under the old ones or the new.
   */
  private static final int LINGER_TICKS = 8;

  /** What the structure is to be told at once. */
  record Batch(List<MemberDeclaration> added, List<MemberDeclaration> removed) {}

  private static final class Entry {
    final Set<Runnable> waiting = new LinkedHashSet<>();
    int members;
    boolean found;
  }

  private final Map<MemberDeclaration, Entry> entries = new LinkedHashMap<>();
  private final Map<MemberDeclaration, Long> idleSince = new LinkedHashMap<>();
  private final Set<MemberDeclaration> toAdd = new LinkedHashSet<>();
  private final Set<MemberDeclaration> toRemove = new LinkedHashSet<>();

  /** The structure has these, but waves may not find them yet. */
  private final List<Entry> handedOver = new ArrayList<>();

  private long ticks;

  /** Returns what withdraws it. */
  Runnable add(MemberDeclaration declaration, Runnable whenFound) {
    Entry entry = entries.computeIfAbsent(declaration, this::newEntry);
    entry.members++;
    idleSince.remove(declaration);
    if (entry.found) {
      whenFound.run();
    } else {
      entry.waiting.add(whenFound);
    }
    return () -> {
      entry.waiting.remove(whenFound);
      if (--entry.members == 0) {
        idleSince.put(declaration, ticks);
      }
    };
  }

  boolean hasNews() {
    return !toAdd.isEmpty() || !toRemove.isEmpty();
  }

  Batch takeNews() {
    Batch batch = new Batch(List.copyOf(toAdd), List.copyOf(toRemove));
    toAdd.forEach(declaration -> handedOver.add(entries.get(declaration)));
    toAdd.clear();
    toRemove.clear();
    return batch;
  }

  /** For a new structure, which has nothing. */
  void startOver() {
    toRemove.clear();
    toAdd.addAll(entries.keySet());
    handedOver.clear();
  }

  /** Every later wave finds all that the structure has been given. */
  void confirm() {
    List<Runnable> waiting = new ArrayList<>();
    for (Entry entry : handedOver) {
      entry.found = true;
      waiting.addAll(entry.waiting);
      entry.waiting.clear();
    }
    handedOver.clear();
    waiting.forEach(Runnable::run);
  }

  void tick() {
    ticks++;
    var idle = idleSince.entrySet().iterator();
    while (idle.hasNext()) {
      Map.Entry<MemberDeclaration, Long> oldest = idle.next();
      if (ticks - oldest.getValue() <= LINGER_TICKS) {
        return;
      }
      idle.remove();
      entries.remove(oldest.getKey());
      if (!toAdd.remove(oldest.getKey())) {
        toRemove.add(oldest.getKey());
      }
    }
  }

  private Entry newEntry(MemberDeclaration declaration) {
    Entry entry = new Entry();
    if (toRemove.remove(declaration)) {
      handedOver.add(entry);
    } else {
      toAdd.add(declaration);
    }
    return entry;
  }
}
