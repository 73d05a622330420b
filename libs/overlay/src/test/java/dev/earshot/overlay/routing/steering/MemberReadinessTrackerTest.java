package dev.earshot.overlay.routing.steering;

import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.FLOODING;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.OPEN;
import static dev.earshot.overlay.routing.steering.ConvergenceAuditStage.TRUSTED;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.overlay.LocalBootstrap;
import dev.earshot.overlay.VirtualTimeScheduler;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.membership.hypercube.Hypercube;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.steering.Generation;
import dev.earshot.wire.steering.SteeringFrame;
import dev.earshot.wire.steering.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** Drives one revision with the frames of a neighbour, and watches its structure and members. */
class MemberReadinessTrackerTest {
  private static final Peer SELF = Peer.newBuilder().setId("self").build();
  private static final Peer NEIGHBOUR = Peer.newBuilder().setId("neighbour").build();

  private final VirtualTimeScheduler time = new VirtualTimeScheduler();
  private final List<String> events = new ArrayList<>();

  /** Each finishes a batch that the structure was given. */
  private final List<Runnable> batches = new ArrayList<>();

  private final TopologyRevision revision =
      new TopologyRevision(
          environment(), TopologySpec.of("test"), RecordingStructure::new, () -> true, () -> {});

  @Test
  void membersThatComeTogetherShareABatchAndAreReadyAtOnceWhileWavesFlood() {
    enter(1, FLOODING);
    events.clear();
    declare("a");
    declare("a");
    declare("b");
    time.pass(0);

    assertThat(events).containsExactly("+2 -0", "a ready", "a ready", "b ready");
  }

  @Test
  void nobodyIsReadyWhileSomeOriginsMaySteerByAnOlderTerm() {
    declare("a");
    enter(1, OPEN);
    assertThat(events).isEmpty();

    enter(1, FLOODING);
    assertThat(events).containsExactly("+1 -0", "a ready");
  }

  @Test
  void inATrustedTermEachBatchWaitsForTheLastAndItsMembersWaitForIt() {
    declare("a");
    enter(1, TRUSTED);
    declare("b");
    time.pass(0);
    assertThat(events).containsExactly("+1 -0");

    batches.get(0).run();
    time.pass(0);
    assertThat(events).containsExactly("+1 -0", "a ready", "+1 -0");
  }

  @Test
  void aRebuiltStructureIsGivenEveryDeclarationAgain() {
    declare("a");
    enter(1, FLOODING);
    enter(2, FLOODING);

    assertThat(events).containsExactly("+1 -0", "a ready", "+1 -0");
  }

  @Test
  void aDeclarationOutlastsItsLastMemberByEightSeconds() {
    DeclaredMember member = declare("a");
    enter(1, FLOODING);
    revision.declarations().remove(member);
    for (int second = 0; second < 8; second++) {
      revision.declarations().tick();
    }
    time.pass(0);
    assertThat(events).containsExactly("+1 -0", "a ready");

    revision.declarations().tick();
    time.pass(0);
    assertThat(events).endsWith("+0 -1");
  }

  private DeclaredMember declare(String attribute) {
    var declaration =
        MemberDeclaration.advertisement(Attributes.of(List.of(attribute)), Filter.parse(""));
    var member = new DeclaredMember(declaration, () -> events.add(attribute + " ready"));
    revision.declarations().add(member);
    return member;
  }

  /** Each term begins a generation of its own. */
  private void enter(long number, ConvergenceAuditStage stage) {
    Term.Builder term =
        Term.newBuilder()
            .setNumber(number)
            .setStage(stage.wire())
            .setGeneration(Generation.newBuilder().setFounded(number));
    revision.receive(NEIGHBOUR, SteeringFrame.newBuilder().setTerm(term).build());
    time.pass(0);
  }

  private TopologyDependencies environment() {
    Random random = new Random(1);
    var bootstrap = new LocalBootstrap(time, 0, random);
    Host host = new Host(SELF, time, random, (to, frame) -> {}, bootstrap, null, (what, n) -> {});
    var links = new FailureDetector(host, (peerId, event) -> {});
    var context =
        new MembershipDependencies(
            SpaceId.getDefaultInstance(), NodeSettings.DEFAULTS, host, links, null);
    return TopologyDependencies.of(context, new Hypercube(context));
  }

  private final class RecordingStructure implements RoutingStructure {
    private final RoutingStructureContext context;

    RecordingStructure(RoutingStructureContext context) {
      this.context = context;
    }

    @Override
    public void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed) {
      events.add("+" + added.size() + " -" + removed.size());
      Consumer<Runnable> rest = context.defer();
      batches.add(() -> rest.accept(() -> {}));
    }

    @Override
    public void receive(Peer from, ByteString frame) {}

    @Override
    public void onLost(String peerId) {}

    @Override
    public void maintain() {}

    @Override
    public boolean steers(MemberDeclaration.Kind kind) {
      return true;
    }

    @Override
    public Fanout spread(RoutingFields content, @Nullable ByteString route) {
      return Fanout.NOWHERE;
    }

    @Override
    public boolean isSettled() {
      return true;
    }

    @Override
    public long balance() {
      return 1;
    }

    @Override
    public PeerTopologyReport placement() {
      return PeerTopologyReport.NONE;
    }

    @Override
    public void leave() {}
  }
}
