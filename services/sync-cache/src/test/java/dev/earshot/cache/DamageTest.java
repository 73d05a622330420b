package dev.earshot.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A damaged entry reads as one with no message, which is the empty string here. */
class DamageTest extends StoreFixture {
  @Test
  void aChangedOrMissingEntryIsMarkedAndTheRestAreServed() {
    append(
        Stream.of("a", "b", "c", "d", "e", "f")
            .map(StoreFixture::entry)
            .toArray(NewEntry.Builder[]::new));

    tamper("DELETE FROM entry WHERE log_offset IN (1, 6)");
    tamper("UPDATE entry SET message = ? WHERE log_offset = 3", new byte[] {'c' ^ 1});
    tamper("UPDATE entry SET expires_at = 0 WHERE log_offset = 4");

    assertThat(messages()).containsExactly("", "b", "", "", "e", "");
    assertThat(database.damage()).isEqualTo(4);
    assertThat(readAll().getFloor()).isZero();
    now += MINUTE;
    store.maintain().join();
    assertThat(messages()).isEmpty();
    assertThat(usedBytes()).isZero();
  }

  @Test
  void expiryIsNeverTakenForDamageWhateverThePageSize() {
    var random = new Random(1);
    List<String> kept = new ArrayList<>();
    var entries = new NewEntry.Builder[600];
    for (int i = 0; i < entries.length; i++) {
      boolean lasts = i > 400 || random.nextBoolean();
      entries[i] = entry("e" + i).setRetainMillis(lasts ? MINUTE : 1);
      kept.addAll(lasts ? List.of("e" + i) : List.of());
    }
    append(entries);
    now += 1;
    store.maintain().join();
    store.audit().join();

    for (int pageBytes : new int[] {50, 700, 1 << 20}) {
      List<String> read = new ArrayList<>();
      for (long after = 0; after < entries.length; ) {
        Page page = read(after, pageBytes);
        page.getEntriesList().forEach(entry -> read.add(entry.getMessage().toStringUtf8()));
        after = page.getThrough();
      }
      assertThat(read).isEqualTo(kept);
    }
    assertThat(database.damage()).isZero();
  }

  @Test
  void entriesWithoutTheirRangeAreStillServedAndTheAuditReportsIt() {
    append(IntStream.range(0, 30).mapToObj(i -> entry("e" + i)).toArray(NewEntry.Builder[]::new));
    tamper("DELETE FROM run");

    assertThat(messages()).hasSize(30).doesNotContain("");
    store.audit().join();
    assertThat(database.damage()).isEqualTo(1);
  }

  @Test
  void aWaitingEntryThatIsChangedOrMissingBecomesAMark() {
    append(
        Stream.of("a", "b", "c")
            .map(id -> entry(id).setValidFromEpochMillis(now + 1))
            .toArray(NewEntry.Builder[]::new));

    tamper("DELETE FROM waiting WHERE arrival = 1");
    store.audit().join();
    tamper("UPDATE waiting SET request = ? WHERE arrival = 2", new byte[] {1});
    now += 1;
    store.maintain().join();

    assertThat(messages()).containsExactly("", "c", "");
    now += LostRowDetector.NOTICE_MILLIS;
    store.maintain().join();
    assertThat(usedBytes()).isZero();
  }

  @Test
  void aChangedOrMissingLogKeepsItsEntriesAndReusesNoOffset() {
    long epoch = send(entry("a"), entry("b")).getEpoch();

    tamper("UPDATE log SET head = 1");
    long third = append(entry("c")).get(0).getOffset();
    now += 1;
    tamper("DELETE FROM log");

    assertThat(messages()).containsExactly("a", "b", "c");
    assertThat(readAll().getEpoch()).isEqualTo(epoch);
    assertThat(append(entry("d")).get(0).getOffset()).isGreaterThan(third);
    store.audit().join();
    assertThat(database.damage()).isEqualTo(2);
  }

  @Test
  void aLogFromBeforeANewSeedOutlivesAnyDamageToItsRow() {
    long epoch = send(entry("a"), entry("b")).getEpoch();
    tamper("UPDATE cache SET restored = 1");
    restart();

    for (String damage :
        List.of(
            "DELETE FROM log",
            "UPDATE log SET head = 1",
            "UPDATE log SET epoch = 5",
            "UPDATE log SET space = 'fleeu'",
            "UPDATE log SET incarnation = 5")) {
      long reported = database.damage();
      tamper(damage);
      assertThat(messages()).as(damage).containsExactly("a", "b");
      assertThat(readAll().getEpoch()).isEqualTo(epoch);
      store.audit().join();
      assertThat(database.damage()).as(damage).isEqualTo(reported + 1);
    }
  }

  @Test
  void theAuditRestoresALogsRowAndItsOwnerFromEachOther() {
    append(entry("a"));
    tamper("UPDATE cache SET epoch_seed = 1");

    for (String damage :
        List.of(
            "DELETE FROM log_owner", "UPDATE log_owner SET space = 'other'", "DELETE FROM log")) {
      tamper(damage);
      store.audit().join();
    }
    assertThat(database.damage()).isEqualTo(3);
    assertThat(messages()).containsExactly("a");

    tamper("DELETE FROM log");
    tamper("DELETE FROM log_owner");
    store.audit().join();
    assertThat(database.damage()).isEqualTo(4);
  }

  @Test
  void aLogWhoseCountWasChangedIsNotDroppedAsEmpty() {
    limitTo(new CapacityLimits(1 << 20, 1 << 20, 1));
    append(entry("a"));
    tamper("UPDATE log SET used_bytes = 0");

    space = space("other");
    assertExhausted(() -> append(entry("b")), "limit of 1 logs");
  }

  @Test
  void aWaitingEntryWhoseTimeWasPutOffBecomesAMarkAtTheNextAudit() {
    append(
        IntStream.range(0, 600)
            .mapToObj(i -> entry("e" + i).setValidFromEpochMillis(now + MINUTE))
            .toArray(NewEntry.Builder[]::new));
    tamper("UPDATE waiting SET due_at = due_at * 2 WHERE arrival = 590");

    store.audit().join();

    assertThat(database.damage()).isOne();
    assertThat(messages()).containsExactly("");
  }

  @Test
  void aDamagedMessageCanBePublishedAgain() {
    NewEntry.Builder later = entry("later").setValidFromEpochMillis(now + 1);
    append(entry("a"), entry("b"), entry("large", 9_000), later);
    tamper("UPDATE entry SET message = ? WHERE log_offset = 1", new byte[] {'a' ^ 1});
    tamper("UPDATE waiting SET due_at = due_at * 2");

    assertThat(append(entry("a"), entry("b"), entry("large"), later))
        .containsExactly(stored(4), duplicateOf(2), duplicateOf(3), stored(0));
    assertThat(append(entry("a"), later)).containsExactly(duplicateOf(4), duplicateOf(0));
    now += 1;
    store.maintain().join();
    assertThat(messages()).startsWith("", "b").endsWith("a", "later");
  }

  @Test
  void aReadOfSeveralHeadsRepairsTheLogThatNeedsIt() {
    append(entry("a"));
    space = space("sound");
    append(entry("a"), entry("b"));
    tamper("DELETE FROM log WHERE space = 'fleet'");

    List<Page> pages =
        store
            .readHeads(
                Stream.of("sound", "fleet", "unwritten")
                    .map(name -> ReadRequest.newBuilder().setSpace(space(name)).build())
                    .toList())
            .join();

    assertThat(pages).map(Page::getHead).containsExactly(2L, now * 1_000, 0L);
  }
}
