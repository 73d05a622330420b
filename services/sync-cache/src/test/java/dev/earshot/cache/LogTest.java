package dev.earshot.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.kit.store.StoreLocation;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.Page;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LogTest extends StoreFixture {
  @Test
  void aSpaceHasItsEpochBeforeItHasALog() {
    Page empty = readAll();
    assertThat(empty.getEpoch()).isNotZero();
    assertThat(empty.getHead()).isZero();
    restart();
    assertThat(readAll()).isEqualTo(empty);
    assertThat(send(entry("a")).getEpoch()).isEqualTo(empty.getEpoch());
  }

  @Test
  void anotherIncarnationOrStoreHasAnotherEpoch() {
    long epoch = send(entry("a")).getEpoch();
    space = space.toBuilder().setIncarnation(1).build();
    assertThat(readAll().getEpoch()).isNotEqualTo(epoch);
    assertThat(append(entry("a"))).containsExactly(stored(1));

    space = space("fleet");
    location = new StoreLocation(directory.resolve("replaced"), backend.newUrl());
    restart();
    assertThat(readAll().getEpoch()).isNotEqualTo(epoch);
  }

  @Test
  void anIdIsStoredOnceWhileItIsRetained() {
    assertThat(append(entry("a"), entry("b"), entry("a")))
        .containsExactly(stored(1), stored(2), duplicateOf(1));
    now += MINUTE - 1;
    assertThat(append(entry("b"), entry("b\0c"))).containsExactly(duplicateOf(2), stored(3));
    now += 1;
    assertThat(append(entry("b"), entry("b"))).containsExactly(stored(4), duplicateOf(4));
    assertThat(messages()).containsExactly("b\0c", "b");
  }

  @Test
  void offsetsGoOnAfterEverythingHasExpired() {
    long epoch = send(entry("a"), entry("b")).getEpoch();
    now += MINUTE;
    store.maintain().join();
    assertThat(usedBytes()).isZero();
    restart();
    assertThat(append(entry("a"))).containsExactly(stored(3));
    assertThat(readAll().getEpoch()).isEqualTo(epoch);
  }

  @Test
  void expiredEntriesAreGoneBeforeTheSweep() {
    append(entry("a"), entry("b").setRetainMillis(2 * MINUTE), entry("c"));
    assertThat(readAll().getFloor()).isZero();
    now += MINUTE;
    assertThat(messages()).containsExactly("b");
    assertThat(readAll()).extracting(Page::getFloor, Page::getThrough).containsExactly(1L, 3L);
    now += MINUTE;
    assertThat(messages()).isEmpty();
    assertThat(read(0, 0).getFloor()).isEqualTo(3);
  }

  @Test
  void anEntryOutlivesItsTtl() {
    append(entry("a").setTtlMillis(1_000), entry("b").setTtlMillis(5_000), entry("c"));
    now += 2_000;
    Page page = readAll();
    assertThat(page.getEntriesList()).map(Entry::getRetainedForMillis).containsOnly(MINUTE - 2_000);
    assertThat(page.getEntriesList())
        .map(it -> it.hasValidForMillis() ? it.getValidForMillis() : null)
        .containsExactly(0L, 3_000L, null);
  }

  @Test
  void aPageEndsWithTheEntryThatFillsIt() {
    append(entry("a", 10), entry("b", 10), entry("c", 10));
    assertThat(read(0, 1).getThrough()).isEqualTo(1);
    assertThat(read(0, 20).getThrough()).isEqualTo(2);
    assertThat(read(1, 11).getEntriesList()).map(Entry::getOffset).containsExactly(2L, 3L);
    for (Page page : new Page[] {read(1, 0), read(3, 99), read(9, 99), read(-1, 99)}) {
      assertThat(page.getEntriesList()).isEmpty();
      assertThat(page.getThrough()).isEqualTo(page.getAfter());
      assertThat(page.getHead()).isEqualTo(3);
    }
  }

  @Test
  void pagesAreBoundedWhateverIsAsked() {
    append(
        IntStream.range(0, PageReader.MAX_ENTRIES)
            .mapToObj(i -> entry("e" + i, 1))
            .toArray(NewEntry.Builder[]::new));
    append(entry("a", 2 << 20), entry("b", 2 << 20), entry("c"));
    assertThat(readAll().getThrough()).isEqualTo(PageReader.MAX_ENTRIES);
    assertThat(read(PageReader.MAX_ENTRIES, -1).getEntriesCount()).isEqualTo(2);
  }

  @Test
  void waitingEntriesEnterInTheOrderOfTheirTimesEvenAfterARestart() {
    assertThat(
            append(
                entry("late").setValidFromEpochMillis(now + 900).setTtlMillis(50),
                entry("early").setValidFromEpochMillis(now + 300),
                entry("now").setValidFromEpochMillis(now)))
        .containsExactly(stored(0), stored(0), stored(1));
    assertThat(append(entry("late"))).containsExactly(duplicateOf(0));
    now += 299;
    assertThat(store.maintain().join()).isEqualTo(1);
    assertThat(read(0, 0).getNextDueInMillis()).isEqualTo(1);
    assertThat(messages()).containsExactly("now");

    now += 10 * MINUTE;
    restart();
    assertThat(read(0, 0).getNextDueInMillis()).isEqualTo(LogStore.OVERDUE_MILLIS);
    store.maintain().join();
    assertThat(messages()).containsExactly("early", "late");
    assertThat(readAll().hasNextDueInMillis()).isFalse();
    assertThat(readAll().getEntries(1))
        .extracting(Entry::getOffset, Entry::getRetainedForMillis, Entry::getValidForMillis)
        .containsExactly(3L, MINUTE, 50L);
    assertThat(append(entry("late"))).containsExactly(duplicateOf(3));
  }

  @Test
  void extremeTimesDoNotOverflow() {
    append(
        entry("a").setRetainMillis(Long.MAX_VALUE).setValidFromEpochMillis(Long.MIN_VALUE),
        entry("b").setRetainMillis(-1).setTtlMillis(-1).setValidFromEpochMillis(now + 1),
        entry("c").setValidFromEpochMillis(Long.MAX_VALUE));
    now += 1_000_000 * MINUTE;
    store.maintain().join();
    assertThat(store.maintain().join()).isEqualTo(LogStore.MAINTENANCE_MILLIS);
    assertThat(messages()).containsExactly("a", "b");
    assertThat(readAll().getEntries(1).getValidForMillis()).isEqualTo(Long.MAX_VALUE - now);
    assertThat(readAll().getNextDueInMillis()).isEqualTo(Long.MAX_VALUE - now);
  }

  @Test
  void oneBadEntryRefusesTheWholeAppend() {
    assertThatThrownBy(() -> append(entry("a"), entry(""))).hasMessageContaining("no id");
    assertThatThrownBy(() -> append(entry("a").setRetainMillis(0))).hasMessageContaining("1 ms");
    assertThatThrownBy(() -> append(entry("a", 5 << 20))).hasMessageContaining("entry size");
    assertThat(readAll().getHead()).isZero();
  }
}
