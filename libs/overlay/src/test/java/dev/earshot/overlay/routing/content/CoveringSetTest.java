package dev.earshot.overlay.routing.content;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.Topic;
import dev.earshot.model.match.TopicPattern;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CoveringSetTest {
  private static final int ROOMY = 64 << 10;
  private static final List<MemberInterest> NONE = List.of();

  private final Random random = new Random(1);

  @Test
  void onlyTheMostGeneralTravelsUntilItIsWithdrawn() {
    MemberInterest all = subscription("orders", "");
    MemberInterest large = subscription("orders.*", "size > 10");
    MemberInterest huge = subscription("orders.eu", "size > 99 and urgent = true");
    MemberInterest small = subscription("orders.eu", "size < 5");
    CoveringSet cover = cover(ROOMY);

    cover.apply(List.of(huge, large, all, small), NONE);
    assertThat(cover.entries()).containsExactly(all);
    cover.apply(NONE, List.of(all));
    assertThat(cover.entries()).containsExactlyInAnyOrder(large, small);
    cover.apply(NONE, List.of(large));
    assertThat(cover.entries()).containsExactlyInAnyOrder(huge, small);
  }

  @Test
  void anInterestStaysUntilItsLastHolderWithdrawsIt() {
    List<MemberInterest> shared = List.of(subscription("orders", ""));
    CoveringSet cover = cover(ROOMY);
    cover.apply(shared, NONE);
    cover.apply(shared, NONE);

    cover.apply(NONE, shared);
    assertThat(cover.entries()).hasSize(1);
    cover.apply(NONE, shared);
    assertThat(cover.entries()).isEmpty();
  }

  @Test
  void moreAttributesDoNotCoverFewer() {
    assertThat(subscription("", "", "a", "b").covers(subscription("", "", "a"))).isFalse();
    assertThat(subscription("", "", "a").covers(subscription("", "", "a", "b"))).isFalse();
  }

  @Test
  void aWidenedEntryKnowsWhatSomeHaveAndWhatAllHave() {
    AttributeSummary attributes =
        MemberInterest.spanning(
                List.of(subscription("", "", "a", "b"), subscription("", "", "b", "c")))
            .attributes;

    assertThat(List.of("a", "c & !a", "!d"))
        .allMatch(it -> attributes.mayBeSelectedBy(Audience.parse(it)));
    assertThat(List.of("d", "a & !b", "!(a | b)"))
        .noneMatch(it -> attributes.mayBeSelectedBy(Audience.parse(it)));
  }

  @Test
  void wideningMergesTheAlikeAndIsUndoneWhenTheyGo() {
    MemberInterest other = subscription("alerts", "level = 3", "pager");
    List<MemberInterest> alike =
        IntStream.range(100, 400).mapToObj(i -> subscription("orders", "n = " + i)).toList();
    CoveringSet cover = cover(512);
    cover.apply(List.of(other), NONE);

    cover.apply(alike, NONE);
    assertThat(cover.entries())
        .contains(other)
        .noneMatch(entry -> entry.filter.accepts(fields(400)));

    cover.apply(NONE, alike.subList(1, alike.size()));
    assertThat(cover.entries()).containsExactlyInAnyOrder(other, alike.get(0));
  }

  @Test
  void theLargestMemberAndAVeryLargeBatchBothFit() {
    String[] attributes =
        IntStream.range(0, 256).mapToObj(i -> i + "x".repeat(1_000)).toArray(String[]::new);
    CoveringSet cover = cover(ROOMY);

    cover.apply(List.of(subscription("large", "n = -1", attributes)), NONE);
    cover.apply(
        IntStream.range(0, 10_000).mapToObj(i -> subscription("t", "", "id=" + i)).toList(), NONE);

    assertThat(bytes(cover)).isLessThanOrEqualTo(ROOMY);
    assertThat(wants(cover, "large", attributes[7], -1)).isTrue();
    assertThat(wants(cover, "large", "", 0)).isFalse();
    assertThat(wants(cover, "t", "id=9999", 0)).isTrue();
  }

  @Test
  void aChangeWithManyLongFiltersStopsComparingAndLosesNone() {
    List<MemberInterest> members = new ArrayList<>();
    for (int member = 0; member < 200; member++) {
      List<String> alternatives =
          IntStream.range(16 * member, 16 * (member + 1))
              .mapToObj(n -> "n = " + n + " and m exists")
              .toList();
      members.add(subscription("t", String.join(" or ", alternatives)));
    }
    members.add(subscription("t", ""));
    CoveringSet cover = cover(4 * ROOMY);

    cover.apply(members, NONE);

    // The last would have covered all the others.
    assertThat(cover.entries()).containsExactlyElementsOf(members);
  }

  @ParameterizedTest
  @ValueSource(ints = {256, 1_024, ROOMY})
  void afterAnyChangesItFitsAndWantsWhatAMemberWants(int limit) {
    CoveringSet cover = cover(limit);
    List<MemberInterest> members = new ArrayList<>();
    for (int step = 0; step < 300; step++) {
      List<MemberInterest> removed = new ArrayList<>();
      for (int i = random.nextInt(step < 150 ? 2 : 5); i > 0 && !members.isEmpty(); i--) {
        removed.add(members.remove(random.nextInt(members.size())));
      }
      members.add(randomMember());
      cover.apply(members.subList(members.size() - 1, members.size()), removed);

      assertThat(bytes(cover)).isLessThanOrEqualTo(limit);
      for (int i = 0; i < 5; i++) {
        String topic = oneOf("a", "a.b", "a.c.d", "b.b");
        String audience = oneOf("", "p", "q & !r", "!p & !q", "r | s");
        int n = random.nextInt(40);
        boolean wanted = members.stream().anyMatch(it -> wants(it, topic, audience, n));
        if (wanted || limit == ROOMY) {
          assertThat(wants(cover, topic, audience, n)).isEqualTo(wanted);
        }
        Filter query = Filter.parse(randomFilter());
        if (members.stream().anyMatch(it -> isAsked(it, query))) {
          assertThat(cover.entries()).anyMatch(it -> isAsked(it, query));
        }
      }
    }
    cover.apply(NONE, members);
    assertThat(cover.entries()).isEmpty();
  }

  private MemberInterest randomMember() {
    String[] attributes = oneOf("p", "p q", "q r", "r s", "q").split(" ", -1);
    return random.nextInt(4) == 0
        ? MemberInterest.of(
            MemberDeclaration.advertisement(
                Attributes.of(List.of(attributes)), Filter.parse(randomFilter())))
        : subscription(oneOf("a", "a.b", "*.b", "a.*.d", "b"), randomFilter(), attributes);
  }

  private String randomFilter() {
    return oneOf(
            "n = %d", "n = %d", "n >= %d and n < %d", "n = %d or n = %d", "n < %d and m exists")
        .formatted(random.nextInt(30), 10 + random.nextInt(30));
  }

  private String oneOf(String... choices) {
    return choices[random.nextInt(choices.length)];
  }

  private static CoveringSet cover(int summaryBytes) {
    return new CoveringSet(new ContentSettings(16, summaryBytes, true));
  }

  private static MemberInterest subscription(String topic, String filter, String... attributes) {
    return MemberInterest.of(
        MemberDeclaration.subscription(
            new MessageSelector(
                TopicPattern.parse(topic, /* exact= */ false),
                Attributes.of(List.of(attributes)),
                Filter.parse(filter))));
  }

  private static int bytes(CoveringSet cover) {
    return cover.entries().stream().mapToInt(MemberInterest::bytes).sum();
  }

  /** Decides by the entries as a parent would read them from the wire. */
  private static boolean wants(CoveringSet cover, String topic, String audience, int n) {
    return cover.entries().stream()
        .anyMatch(entry -> wants(MemberInterest.read(entry.write()), topic, audience, n));
  }

  private static boolean wants(MemberInterest entry, String topic, String audience, int n) {
    return entry.kind == MemberDeclaration.Kind.SUBSCRIPTION
        && entry.filter.accepts(fields(n))
        && entry.topic.covers(Topic.parse(topic))
        && entry.attributes.mayBeSelectedBy(Audience.parse(audience));
  }

  private static boolean isAsked(MemberInterest entry, Filter query) {
    return entry.kind == MemberDeclaration.Kind.ADVERTISEMENT && entry.filter.intersects(query);
  }

  private static Map<String, Value> fields(int n) {
    return Map.of("n", Value.newBuilder().setIntValue(n).build());
  }
}
