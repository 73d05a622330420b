package dev.earshot.overlay.routing.torus;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import dev.earshot.model.ProtobufParser;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.Topic;
import dev.earshot.overlay.host.HypercubeManagerService;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.v1.Value;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.torus.Course;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Peers of a torus on a faultless in-memory network. Peer i has the backbone parent i/2. */
final class TorusFixture {
  record Arrival(int peer, Course course, int hops) {}

  final List<Torus> peers = new ArrayList<>();
  int suspensions;
  boolean flooding;

  private final Deque<Runnable> frames = new ArrayDeque<>();
  private final Deque<Runnable> whenQuiet = new ArrayDeque<>();
  private final RandomGenerator random = new Random(1);

  TorusFixture(TorusSettings settings, int size) {
    IntStream.range(0, size).forEach(i -> peers.add(new Torus(new FakeContext(i), settings)));
    peers.forEach(peer -> peer.declare(List.of(), List.of()));
    suspensions = 0;
  }

  static MemberDeclaration member(List<String> attributes) {
    return MemberDeclaration.advertisement(Attributes.of(attributes), Filter.parse(""));
  }

  /** Delivers every frame, and demands a structure that would pass an audit. */
  void settle() {
    while (!frames.isEmpty() || !whenQuiet.isEmpty()) {
      (frames.isEmpty() ? whenQuiet : frames).remove().run();
    }
    assertThat(peers).allMatch(Torus::isSettled);
    assertThat(peers.stream().mapToLong(Torus::balance).sum()).isOne();
  }

  void loseFrames() {
    frames.clear();
  }

  void maintain() {
    peers.forEach(Torus::maintain);
    settle();
  }

  /** The first arrival is at the origin. */
  List<Arrival> cast(int origin, String audience) {
    RoutingFields content = new Query(Audience.parse(audience));
    List<Arrival> arrivals = new ArrayList<>();
    arrivals.add(new Arrival(origin, Course.newBuilder().addUnexplored("").build(), 0));
    for (int i = 0; i < arrivals.size(); i++) {
      Arrival arrival = arrivals.get(i);
      ByteString route = i == 0 ? null : arrival.course().toByteString();
      Fanout fanout = peers.get(arrival.peer()).spread(content, route);
      assertThat(fanout.broken()).isFalse();
      for (Fanout.Hop hop : fanout.hops()) {
        Course course = Objects.requireNonNull(ProtobufParser.parse(Course.parser(), hop.route()));
        arrivals.add(new Arrival(indexOf(hop.peer()), course, arrival.hops() + 1));
      }
    }
    return arrivals;
  }

  private static Peer peer(int index) {
    return Peer.newBuilder().setId(String.valueOf(index)).build();
  }

  private static int indexOf(Peer peer) {
    return Integer.parseInt(peer.getId());
  }

  private record Query(Audience audience) implements RoutingFields {
    @Override
    public MemberDeclaration.Kind kind() {
      return MemberDeclaration.Kind.ADVERTISEMENT;
    }

    @Override
    public Topic topic() {
      return Topic.parse("");
    }

    @Override
    public Filter query() {
      return Filter.parse("");
    }

    @Override
    public BitSet select(Predicate<Map<String, Value>> fields) {
      throw new AssertionError("the torus does not route by fields");
    }

    @Override
    public boolean isRepeat() {
      return false;
    }
  }

  private final class FakeContext implements RoutingStructureContext {
    private final int index;

    FakeContext(int index) {
      this.index = index;
    }

    @Override
    public Peer self() {
      return peer(index);
    }

    @Override
    public RandomGenerator random() {
      return random;
    }

    @Override
    public Scheduler scheduler() {
      throw new AssertionError("the torus sets no timers");
    }

    @Override
    public long revision() {
      return 0;
    }

    @Override
    public long capacity() {
      return 0;
    }

    @Override
    public SpaceId space() {
      return SpaceId.getDefaultInstance();
    }

    @Override
    public HypercubeManagerService managers() {
      throw new AssertionError("the torus has no manager");
    }

    @Override
    public boolean isReplaced() {
      return false;
    }

    @Override
    public @Nullable Peer introducer() {
      return backboneParent();
    }

    @Override
    public List<Peer> contacts() {
      return IntStream.iterate(1, bit -> bit < peers.size(), bit -> 2 * bit)
          .map(bit -> index ^ bit)
          .filter(other -> other < peers.size())
          .mapToObj(TorusFixture::peer)
          .toList();
    }

    @Override
    public @Nullable Peer backboneParent() {
      return index == 0 ? null : peer(index / 2);
    }

    @Override
    public void send(Peer to, MessageLite message) {
      frames.add(() -> peers.get(indexOf(to)).receive(self(), message.toByteString()));
    }

    @Override
    public void hint(Peer to, MessageLite hint) {
      send(to, hint);
    }

    @Override
    public Consumer<Runnable> defer() {
      return Runnable::run;
    }

    @Override
    public void sequence(Runnable first, Runnable then) {
      first.run();
      whenQuiet.add(then);
    }

    @Override
    public void link(Peer peer) {}

    @Override
    public void unlink(String peerId) {}

    @Override
    public boolean isUp(String peerId) {
      return true;
    }

    @Override
    public boolean isFlooding() {
      return flooding;
    }

    @Override
    public void suspendSteering() {
      suspensions++;
    }
  }
}
