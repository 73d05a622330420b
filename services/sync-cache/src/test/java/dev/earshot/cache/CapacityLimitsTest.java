package dev.earshot.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.earshot.testing.postgres.DatabaseBackend;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import java.util.Map;
import org.junit.jupiter.api.Test;

class CapacityLimitsTest extends StoreFixture {
  private static final Appended REFUSED = Appended.newBuilder().setRefused(true).build();
  private static final long ONE = StorageUsage.charge(entry("a").build());

  @Test
  void theCapRefusesOnlyWhatDoesNotFitAndEvictsNothing() {
    limitTo(CapacityLimits.ofBytes(3 * ONE, 3 * ONE));
    append(entry("a"), entry("b").setValidFromEpochMillis(now + 2 * MINUTE));

    AppendResponse full = send(entry("x", 2), entry("c"), entry("d"), entry("a"));

    assertThat(full.getResultsList()).containsExactly(REFUSED, stored(2), REFUSED, duplicateOf(1));
    assertThat(full.getRefusal()).endsWith("earshot.cache.max-bytes is " + 3 * ONE);
    assertThat(messages()).containsExactly("a", "c");
    now += MINUTE;
    assertThat(append(entry("d"), entry("e"))).containsExactly(stored(3), stored(4));
  }

  @Test
  void aSpaceThatFillsItsShareLeavesRoomForOthers() {
    limitTo(CapacityLimits.ofBytes(3 * ONE, 2 * ONE));

    AppendResponse greedy = send(entry("a"), entry("b"), entry("c"));
    space = space("other");

    assertThat(greedy.getResultsList()).containsExactly(stored(1), stored(2), REFUSED);
    assertThat(greedy.getRefusal()).contains("\"fleet\"", "max-space-bytes is " + 2 * ONE);
    assertThat(append(entry("a"))).containsExactly(stored(1));
    assertThat(database.read(sql -> new StorageUsage(sql).bySpace()).join())
        .isEqualTo(Map.of("fleet", 2 * ONE, "other", ONE));
  }

  @Test
  void aFullDiskRefusesAppendsUntilThereIsRoom() {
    append(entry("a"));
    long used = usedBytes();
    setMaxPages(1);
    assertExhausted(() -> append(entry("b"), entry("c", 100_000)), "disk of sync-cache is full");
    assertThat(messages()).containsExactly("a");
    assertThat(usedBytes()).isEqualTo(used);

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
    store.maintain().join();
    assertThat(readAll().getEntriesCount()).isEqualTo(2);
    now += MINUTE;
    store.maintain().join();
    assertThat(append(entry("c", 90_000))).containsExactly(stored(3));
  }

  @Test
  void anEmptyLogGivesWayAndComesBackWithAnotherEpoch() {
    limitTo(new CapacityLimits(1 << 20, 1 << 20, 2));
    long droppedEpoch = send(entry("a")).getEpoch();
    space = space("kept");
    long keptEpoch = send(entry("a").setValidFromEpochMillis(now + 9 * MINUTE)).getEpoch();
    space = space("new");
    long newEpoch = readAll().getEpoch();
    assertExhausted(() -> append(entry("a")), "limit of 2 logs");

    now += MINUTE;
    store.maintain().join();
    assertThat(send(entry("a")).getEpoch()).isEqualTo(newEpoch);
    space = space("kept");
    assertThat(readAll().getEpoch()).isEqualTo(keptEpoch);
    space = space("fleet");
    assertThat(readAll().getEpoch()).isNotEqualTo(droppedEpoch);
  }

  /** SQLite raises a limit that is too low to the database's present size. */
  private void setMaxPages(int pages) {
    assumeTrue(backend == DatabaseBackend.SQLITE, "only SQLite can act out a full disk");
    database.write(sql -> sql.number("PRAGMA max_page_count = " + pages)).join();
  }
}
