package dev.earshot.cache;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CapacityTest extends StoreFixture {
  @Test
  void theCapRefusesAWholeAppendAndEvictsNothing() {
    limitTo(Capacity.ofBytes(3 * Entries.charge(entry("a").build())));
    append(entry("a"), entry("b").setValidFromEpochMillis(now + 2 * MINUTE));
    assertExhausted(() -> append(entry("c"), entry("d")), "earshot.cache.max-bytes");
    assertThat(append(entry("c"))).containsExactly(stored(2));
    assertThat(append(entry("a"))).containsExactly(duplicateOf(1));
    assertThat(messages()).containsExactly("a", "c");

    now += MINUTE;
    assertThat(append(entry("d"), entry("e"))).containsExactly(stored(3), stored(4));
  }

  @Test
  void aFullDiskRefusesAppendsUntilThereIsRoom() {
    append(entry("a"));
    long used = store.usedBytes().join();
    setMaxPages(1);
    assertExhausted(() -> append(entry("b"), entry("c", 100_000)), "disk of sync-cache is full");
    assertThat(messages()).containsExactly("a");
    assertThat(store.usedBytes().join()).isEqualTo(used);

    setMaxPages(1_000_000);
    assertThat(append(entry("b"), entry("c", 100_000))).containsExactly(stored(2), stored(3));
    var verdict = database.read(sql -> sql.list("PRAGMA integrity_check", row -> row.getString(1)));
    assertThat(verdict.join()).containsExactly("ok");
  }

  @Test
  void onAFullDiskEntriesStillComeDueAndExpiryMakesRoom() {
    append(entry("a", 100_000), entry("b", 100_000).setValidFromEpochMillis(now + 1));
    setMaxPages(1);
    assertExhausted(() -> append(entry("c", 90_000)), "full");
    now += 1;
    store.tidy().join();
    assertThat(readAll().getEntriesCount()).isEqualTo(2);
    now += MINUTE;
    store.tidy().join();
    assertThat(append(entry("c", 90_000))).containsExactly(stored(3));
  }

  @Test
  void anEmptyLogGivesWayAndComesBackWithAnotherEpoch() {
    limitTo(new Capacity(1 << 20, 2));
    long droppedEpoch = send(entry("a")).getEpoch();
    space = space("kept");
    long keptEpoch = send(entry("a").setValidFromEpochMillis(now + 9 * MINUTE)).getEpoch();
    space = space("new");
    long newEpoch = readAll().getEpoch();
    assertExhausted(() -> append(entry("a")), "limit of 2 logs");

    now += MINUTE;
    store.tidy().join();
    assertThat(send(entry("a")).getEpoch()).isEqualTo(newEpoch);
    space = space("kept");
    assertThat(readAll().getEpoch()).isEqualTo(keptEpoch);
    space = space("fleet");
    assertThat(readAll().getEpoch()).isNotEqualTo(droppedEpoch);
  }

  /** SQLite raises a limit that is too low to the database's present size. */
  private void setMaxPages(int pages) {
    database.write(sql -> sql.number("PRAGMA max_page_count = " + pages)).join();
  }
}
