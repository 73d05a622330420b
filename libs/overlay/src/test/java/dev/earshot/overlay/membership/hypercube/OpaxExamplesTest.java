package dev.earshot.overlay.membership.hypercube;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The worked examples of the OPAX thesis, by section. */
class OpaxExamplesTest {
  @Test
  void linkDimensionalityIsTheFirstDifference_3_1() {
    assertThat(PositionArithmetic.dimension(bits("000"), bits("010"))).isEqualTo(1);
  }

  @Test
  void aRouteCorrectsOneDimensionAtATime_3_3_3() {
    CubeFixture cube = new CubeFixture();
    cube.join(0, 0);
    for (int peer = 1; peer < 16; peer++) {
      cube.join(peer, peer - Integer.highestOneBit(peer));
    }
    assertThat(cube.route("0111", bits("1001"))).containsExactly("0111", "1111", "1011", "1001");
  }

  @Test
  void aCoverMapStandsForASubCube_3_6_3() {
    SubCube peer = new SubCube(bits("011"), bits("101"));
    assertThat(Stream.of("000", "001", "010", "011", "100", "101", "110", "111"))
        .filteredOn(position -> peer.contains(bits(position)))
        .containsExactlyInAnyOrder("011", "111", "010", "110");
  }

  @Test
  void theConstructionExample_3_8() {
    CubeFixture cube = new CubeFixture();
    cube.join(0, 0);
    assertThat(cube.table()).containsExactly("0:000/111");
    cube.join(1, 0);
    assertThat(cube.table()).containsExactly("0:000/011", "1:100/011");
    cube.join(2, 0);
    assertThat(cube.table()).containsExactly("0:000/001", "1:100/011", "2:010/001");
    cube.join(3, 0);
    cube.join(4, 1);
    assertThat(cube.table())
        .containsExactly("0:000/000", "1:100/001", "2:010/001", "3:001/000", "4:110/001");

    cube.leave(1);
    assertThat(cube.table()).containsExactly("0:000/000", "2:010/001", "3:001/000", "4:110/011");
    assertThat(cube.broadcast(3)).hasSize(3);

    cube.join(5, 4);
    cube.join(6, 5);
    cube.join(7, 4);
    cube.join(8, 2);
    assertThat(cube.table())
        .containsExactly(
            "0:000/000",
            "2:010/000",
            "3:001/000",
            "4:110/000",
            "5:100/000",
            "6:101/000",
            "7:111/000",
            "8:011/000");
    assertThat(cube.broadcast(0)).containsExactly("0>5", "5>4", "4>7", "5>6", "0>2", "2>8", "0>3");

    cube.join(9, 8);
    assertThat(cube.broadcast(0)).as("a ninth peer opens a dimension").hasSize(8).contains("8>9");
  }

  @Test
  void dimensionsInUseEndAtTheLastUncoveredOne_5_1_7() {
    assertThat(new SubCube(0, -1).dimensionsInUse()).isZero();
    assertThat(new SubCube(0, bits("0100") | ~PositionArithmetic.first(4)).dimensionsInUse())
        .isEqualTo(4);
  }

  private static long bits(String digits) {
    return Long.parseLong(digits, 2) << (Long.SIZE - digits.length());
  }
}
