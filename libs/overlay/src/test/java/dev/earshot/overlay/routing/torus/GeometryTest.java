package dev.earshot.overlay.routing.torus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Addresses, extents, targets and clusters, with the paper's examples. */
class GeometryTest {
  private static final AttributeAddressMapper PLANE = new AttributeAddressMapper(2, 12, 2);

  private static Extent extent(String digits) {
    return PLANE.readExtent(digits);
  }

  private static List<Extent> extents(String... digits) {
    return Stream.of(digits).map(PLANE::readExtent).toList();
  }

  @ParameterizedTest
  @CsvSource({"2, 303222", "3, 6352", "5, pqg"})
  void aFilterIsCutIntoDigitsAndPaddedWithZeros(int dimensions, String digits) {
    BitSet filter = new BitSet();
    IntStream.range(0, 12).filter(i -> "110011101010".charAt(i) == '1').forEach(filter::set);

    assertThat(new AttributeAddressMapper(dimensions, 12, 1).addressOf(filter).digits())
        .isEqualTo(digits);
  }

  @Test
  void everyReleaseFindsTheSameAddress() {
    Extent address =
        new AttributeAddressMapper(3, 64, 2).addressOf(Attributes.of(List.of("gpu", "region=eu")));

    assertThat(address.digits()).isEqualTo("0400000000040200010000");
  }

  @Test
  void aDifferenceDividesAsFarAsItMust() {
    assertThat(Extent.difference(extents("0", "2"), extents("20")))
        .isEqualTo(extents("0", "21", "22", "23"));
    assertThat(Extent.difference(extents("20", "3"), extents("2"))).isEqualTo(extents("3"));
  }

  @Test
  void theManagerAt320320KeepsWhatLaterPeersHaveNotTaken() {
    Extent manager = extent("320320");
    List<Extent> grants =
        extents("303222", "331000", "321111").stream().map(it -> it.apartFrom(manager)).toList();

    assertThat(grants).isEqualTo(extents("30", "33", "321"));
    assertThat(Extent.difference(extents("3"), grants))
        .containsExactlyInAnyOrderElementsOf(extents("320", "322", "323", "31"));
  }

  @Test
  void adjacencyWrapsAroundAndLeavesOutCorners() {
    List<Extent> own = extents("320", "322", "323", "31");

    assertThat(extents("23", "30", "321", "33", "13", "10", "20", "12", "21", "00", "11"))
        .filteredOn(other -> own.stream().anyMatch(other::isAdjacentTo))
        .isEqualTo(extents("23", "30", "321", "33", "13", "10", "20"));
    assertThat(extent("32").covers(extent("321"))).isTrue();
    assertThat(extent("32").isAdjacentTo(extent("321"))).isFalse();
    assertThat(extent("321").isAdjacentTo(extent("30"))).isTrue();
  }

  @Test
  void distanceIsFromTheNearestPointAndTheShortWayRound() {
    assertThat(extent("0").distanceTo(extent("100"))).isEqualTo(1 / 16.0);
    assertThat(extent("0").distanceTo(extent("111"))).isEqualTo(1 / 16.0);
    assertThat(extent("0").distanceTo(extent("012"))).isZero();
  }

  @Test
  void theBranchFactorSetsHowManyClustersThereAre() {
    Extent origin = extent("030");
    List<Extent> eastTwiceAndSouth = extents("031", "120", "032");

    assertThat(ExtentClustering.of(eastTwiceAndSouth, origin, 1))
        .map(cluster -> cluster.stream().sorted().toList())
        .containsExactlyInAnyOrder(extents("031", "120"), extents("032"));
    assertThat(ExtentClustering.of(eastTwiceAndSouth, origin, 2))
        .containsExactly(eastTwiceAndSouth);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a", "a & b", "(a | c) & b", "!c", "a & !(c | !b)"})
  void aTargetMeetsEveryExtentAboveAMember(String audience) {
    String address = PLANE.addressOf(Attributes.of(List.of("a", "b"))).digits();

    assertThat(IntStream.rangeClosed(0, 6).mapToObj(depth -> extent(address.substring(0, depth))))
        .allMatch(PLANE.targetOf(Audience.parse(audience)));
  }

  @Test
  void aTargetRulesOutAnAddressThatLacksOneOfItsBits() {
    Predicate<Extent> target = PLANE.targetOf(Audience.parse("a & !b"));

    assertThat(target).rejects(extent("000000")).accepts(PLANE.allOnes());
  }

  @ParameterizedTest
  @ValueSource(strings = {"4", "-1", "0000000", "٣"})
  void digitsThatAreNotOnTheSurfaceAreRefused(String digits) {
    assertThatThrownBy(() -> extent(digits)).isInstanceOf(Refusal.class);
  }
}
