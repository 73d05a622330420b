package dev.earshot.overlay.routing.torus;

import static dev.earshot.overlay.routing.torus.TorusFixture.member;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.model.match.Audience;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.torus.TorusFixture.Arrival;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.torus.Join;
import dev.earshot.wire.torus.TorusFrame;
import java.util.List;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Where waves go, on surfaces that peers have joined all at once. */
class MulticastHopPlannerTest {
  private static final TorusSettings PLANE = new TorusSettings(2, 64, 4, 1, 4);

  @ParameterizedTest
  @CsvSource({"1, 16, 1", "2, 32, 0", "2, 32, 1", "2, 128, 6.3", "3, 32, 0.5", "4, 16, 2"})
  void eachTargetExtentIsExploredOnceAndNoOtherIs(int dimensions, int bits, double branchFactor) {
    AttributeAddressMapper surface = new AttributeAddressMapper(dimensions, bits, 2);
    TorusFixture torus =
        new TorusFixture(new TorusSettings(dimensions, bits, 2, branchFactor, 2), 60);
    Random random = new Random(dimensions);
    List<MemberDeclaration> members =
        Stream.generate(() -> random.ints(random.nextInt(4), 0, 12).mapToObj(n -> "a" + n).toList())
            .limit(90)
            .map(TorusFixture::member)
            .toList();
    for (int i = 0; i < members.size(); i++) {
      torus.peers.get(i % 55).declare(List.of(members.get(i)), List.of());
    }
    torus.settle();
    assertThat(torus.suspensions).isZero();
    torus.maintain();

    for (String text : List.of("", "a1", "a2 & a3", "(a4 | a5) & !a6")) {
      Audience audience = Audience.parse(text);
      Predicate<Extent> target = surface.targetOf(audience);
      List<Arrival> arrivals = torus.cast(50 + random.nextInt(10), text);

      for (int peer = 0; peer < torus.peers.size(); peer++) {
        List<Extent> brought = unexploredAt(peer, arrivals, surface);
        assertThat(brought).allMatch(target);
        assertThat(extentsOf(torus.peers.get(peer), surface).filter(target))
            .allMatch(own -> brought.stream().filter(it -> it.covers(own)).count() == 1);
      }
      assertThat(arrivals)
          .map(Arrival::peer)
          .containsAll(
              IntStream.range(0, members.size())
                  .filter(i -> audience.selects(members.get(i).attributes()))
                  .mapToObj(i -> i % 55)
                  .toList());
    }
  }

  @Test
  void cohabitantsShareTheWorkAndGetOnlyWhatTheirAddressMeets() {
    TorusFixture torus = new TorusFixture(PLANE, 200);
    torus.peers.forEach(peer -> peer.declare(List.of(member(List.of("same"))), List.of()));
    torus.settle();

    assertThat(torus.cast(0, "same")).hasSize(200).allMatch(arrival -> arrival.hops() <= 3);
    assertThat(torus.cast(0, "other")).hasSize(1);
    assertThat(torus.peers).allMatch(peer -> peer.placement().neighbours().size() <= 9);
  }

  @Test
  void membersPastTheLimitOfPositionsAreFoundAtTheAllOnesAddress() {
    TorusFixture torus = new TorusFixture(PLANE, 4);
    List<MemberDeclaration> members =
        IntStream.range(0, 100).mapToObj(i -> member(List.of("a" + i))).toList();
    torus.peers.get(3).declare(members, List.of());
    torus.settle();
    torus.peers.get(3).declare(List.of(), members.subList(0, 99));
    torus.maintain();

    assertThat(torus.peers.get(3).placement().positions()).containsExactly("3".repeat(32));
    assertThat(torus.cast(2, "a99")).map(Arrival::peer).contains(3);

    torus.peers.get(3).declare(List.of(), members.subList(99, 100));
    torus.maintain();
    assertThat(torus.peers.get(3).placement().positions()).isEmpty();
  }

  @Test
  void aManagerWithTooManyGrantsShedsThem() {
    TorusFixture torus = new TorusFixture(new TorusSettings(2, 256, 1, 1, 0), 300);
    Torus early = torus.peers.get(1);
    early.declare(List.of(member(List.of())), List.of());
    torus.settle();
    for (int i = 2; i < 300; i++) {
      torus.peers.get(i).declare(List.of(member(List.of("a" + i))), List.of());
    }
    torus.settle();
    int links = early.placement().neighbours().size();

    torus.maintain();

    assertThat(links).isGreaterThan(100);
    assertThat(early.placement().neighbours()).hasSizeLessThan(links * 2 / 3);
    assertThat(torus.cast(7, "").stream().map(Arrival::peer).distinct()).hasSize(300);
  }

  @Test
  void aChildThatMissesItsDismissalFindsOutAndJoinsAgain() {
    TorusFixture torus = new TorusFixture(PLANE, 2);
    torus.peers.get(1).declare(List.of(member(List.of("a"))), List.of());
    torus.settle();
    torus.flooding = true;
    torus.peers.get(0).onLost("1");
    torus.loseFrames();

    IntStream.range(0, 3).forEach(round -> torus.peers.forEach(Torus::maintain));

    torus.settle();
    assertThat(torus.cast(0, "a")).map(Arrival::peer).containsExactly(0, 1);
  }

  @Test
  void aMalformedFrameStartsARepairAndChangesNothing() {
    TorusFixture torus = new TorusFixture(PLANE, 1);
    Join offTheSurface = Join.newBuilder().setAddress("7").build();

    for (ByteString frame :
        List.of(
            ByteString.copyFromUtf8("garbage"),
            TorusFrame.newBuilder().setJoin(offTheSurface).build().toByteString())) {
      torus.peers.get(0).receive(Peer.getDefaultInstance(), frame);
    }

    assertThat(torus.suspensions).isEqualTo(2);
    assertThat(torus.peers.get(0).placement().positions()).containsExactly("*");
  }

  private static List<Extent> unexploredAt(
      int peer, List<Arrival> arrivals, AttributeAddressMapper surface) {
    return arrivals.stream()
        .filter(arrival -> arrival.peer() == peer)
        .flatMap(arrival -> arrival.course().getUnexploredList().stream())
        .map(surface::readExtent)
        .toList();
  }

  private static Stream<Extent> extentsOf(Torus peer, AttributeAddressMapper surface) {
    return peer.placement().positions().stream()
        .filter(position -> position.endsWith("*"))
        .map(position -> surface.readExtent(position.replace("*", "")));
  }
}
