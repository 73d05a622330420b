package dev.earshot.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.kit.store.Database;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appender;
import dev.earshot.wire.cache.Mark;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class ReplicasTest extends StoreFixture {
  @Test
  void whileTwoReplicasAppendAReaderSeesEachOffsetInTurnAndEachIdOnce() {
    try (Database second = Database.open(location, "sync-cache", "test")) {
      List<LogStore> replicas = List.of(store, new LogStore(second, ROOMY, sql -> now));
      var appends =
          IntStream.range(0, 300)
              .mapToObj(
                  i ->
                      replicas
                          .get(i % 2)
                          .append(request(entry("own" + i), entry("both" + i / 2)).build()))
              .toList();

      List<Long> offsets = new ArrayList<>();
      long after = 0;
      for (boolean done = false; !done; ) {
        done = appends.stream().allMatch(CompletableFuture::isDone);
        Page page = read(after, -1);
        page.getEntriesList().forEach(entry -> offsets.add(entry.getOffset()));
        after = page.getThrough();
      }

      assertThat(offsets).isEqualTo(LongStream.rangeClosed(1, 450).boxed().toList());
      assertThat(messages()).doesNotHaveDuplicates();
    }
  }

  @Test
  void anEntryThatTwoReplicasFindDueEntersTheLogOnce() {
    append(entry("a").setValidFromEpochMillis(now + 1));
    now += 1;
    try (Database second = Database.open(location, "sync-cache", "test")) {
      CompletableFuture.allOf(store.maintain(), new LogStore(second, ROOMY, sql -> now).maintain())
          .join();
    }

    assertThat(readAll().getHead()).isEqualTo(1);
  }

  @Test
  void aRepeatedAppendGetsItsFirstAnswerAndAnOvertakenOneStoresNothing() {
    AppendRequest first = numbered(1, entry("a"), entry("a"));
    AppendResponse answer = store.append(first).join();
    now += MINUTE;

    assertThat(store.append(first).join()).isEqualTo(answer);
    assertThat(answer.getResultsList()).containsExactly(stored(1), duplicateOf(1));

    store.append(numbered(3, entry("c"))).join();
    assertThatThrownBy(store.append(numbered(2, entry("b")))::join)
        .hasMessageContaining("overtaken");
    assertThat(messages()).containsExactly("c");
  }

  @Test
  void aLogThatIsBehindWhatAPeerHasSeenLeapsPastIt() {
    long epoch = send(entry("a")).getEpoch();
    var read = ReadRequest.newBuilder().setSpace(space);

    read.setSeen(Mark.newBuilder().setEpoch(epoch + 1).setOffset(9));
    assertThat(store.read(read.build()).join().getHead()).isEqualTo(1);
    read.setSeen(Mark.newBuilder().setEpoch(epoch).setOffset(9));
    assertThat(store.read(read.build()).join().getHead()).isEqualTo(now * 1_000);

    assertThat(append(entry("b"))).containsExactly(stored(now * 1_000 + 1));
    assertThat(messages()).containsExactly("a", "b");
  }

  @Test
  void aStoreMarkedAsRestoredReusesNoOffsetOfAnySpace() {
    long epoch = send(entry("a")).getEpoch();
    space = space("later");
    long lostEpoch = readAll().getEpoch();

    tamper("UPDATE cache SET restored = 1");
    restart();

    assertThat(readAll().getEpoch()).isNotEqualTo(lostEpoch);
    space = space("fleet");
    assertThat(readAll())
        .extracting(Page::getEpoch, Page::getHead)
        .containsExactly(epoch, now * 1_000);
    assertThat(messages()).containsExactly("a");
  }

  private AppendRequest numbered(long sequence, NewEntry.Builder... entries) {
    return request(entries)
        .setAppender(Appender.newBuilder().setId(7).setSequence(sequence))
        .build();
  }
}
