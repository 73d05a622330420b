package dev.earshot.overlay.broadcast;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;

class SequenceSetTest {
  @Property(seed = "1")
  void behavesAsAPlainSet(
      @ForAll List<@LongRange(min = 1, max = 40) Long> added,
      @ForAll @LongRange(max = 20) long watermark,
      @ForAll @LongRange(min = 1, max = 40) long first,
      @ForAll @LongRange(max = 6) long length) {
    SequenceSet ranges = new SequenceSet();
    Set<Long> plain = new HashSet<>(added);
    LongStream.rangeClosed(1, watermark).forEach(plain::add);
    added.subList(0, added.size() / 2).forEach(ranges::add);
    ranges.addThrough(watermark);
    added.subList(added.size() / 2, added.size()).forEach(ranges::add);

    assertThat(ranges.containsAll(first, first + length))
        .isEqualTo(LongStream.rangeClosed(first, first + length).allMatch(plain::contains));
  }
}
