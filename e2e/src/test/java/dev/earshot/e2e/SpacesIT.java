package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.noise;
import static dev.earshot.e2e.rig.Messages.retained;
import static dev.earshot.e2e.rig.RefusalAssertions.assertRefused;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.e2e.rig.CheckedSubscription;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DownwardVolume;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import io.grpc.Status.Code;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SpacesIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  @Tag("slow")
  void aSpaceIsUsableFromEveryPeerAsSoonAsItIsCreated() {
    SpaceFixture fixture = rig.sharedCluster(5);

    for (ClusterProcess creator : fixture.peers()) {
      SpaceFixture fresh = fixture.inSpace("by-" + creator);
      String body = "{'name':'" + fresh.space() + "','topology':'hypercube'}";
      assertThat(Http.post(creator, "/v1/spaces", body).statusCode()).isEqualTo(201);

      fresh.subscribeOnEach(fresh.peers());
      fresh.peers().forEach(peer -> fresh.assertReaches(5, fresh.on(peer), live()));
      assertThat(fresh.settle().delivered()).isEqualTo(25);
    }

    rig.report("5 new spaces, each with 25 of 25 delivered at the first try");
  }

  @Test
  void configurationIsPushedToMembers() {
    SpaceFixture fixture = rig.sharedCluster(5);
    List<CheckedSubscription> members = new ArrayList<>(fixture.subscribeOnEach(fixture.peers()));
    members.add(fixture.subscribeOverHttp(fixture.peer(1)));

    for (String level : List.of("debug", "warn")) {
      Space changed =
          Space.newBuilder().setName(fixture.space()).putProperties("log", level).build();
      fixture.on(0).spaces().update(changed, List.of("properties"));
      await("the change").until(() -> members.stream().allMatch(m -> levels(m).contains(level)));
    }
    CheckedSubscription late = fixture.subscribe(fixture.on(3));

    await("the late member's")
        .untilAsserted(() -> assertThat(levels(late)).containsExactly("warn"));
    assertThat(members).allSatisfy(m -> assertThat(levels(m)).containsExactly("debug", "warn"));
    rig.report("6 members got both changes, once each; a later one got the last");
  }

  @Test
  void peersJoinAndLeaveByTheirLabels() {
    SpaceFixture fixture = rig.sharedCluster(5).inSpace("edge");
    DownwardVolume.of(fixture.peer(0)).write("tier=\"edge\"");
    DownwardVolume.of(fixture.peer(1)).write("tier=\"edge\"");
    fixture.on(4).spaces().create(Space.newBuilder().setName("edge").setPeers("tier=edge").build());
    awaitPeers(fixture, 0, 1);
    fixture.subscribe(fixture.on(0));
    Member leaver = fixture.advertise(fixture.on(1), "leaver", SpaceFixture.ONE_RECORD);
    assertRefused(Code.FAILED_PRECONDITION, "not in space", () -> fixture.subscribe(fixture.on(2)));

    DownwardVolume.of(fixture.peer(1)).write("tier=\"core\"");
    DownwardVolume.of(fixture.peer(2)).write("tier=\"edge\"");

    assertEnds(Code.FAILED_PRECONDITION, "left space \"edge\"", leaver);
    awaitPeers(fixture, 0, 2);
    fixture.subscribe(fixture.on(2));
    fixture.assertReaches(2, fixture.on(0), live());
    fixture.assertReaches(2, fixture.on(2), live());
    rig.report("one peer left and one joined; " + fixture.settle());
  }

  @Test
  void deletingASpaceTellsItsMembers() {
    SpaceFixture fixture = rig.sharedCluster(5);
    SubscribeRequest request = SubscribeRequest.newBuilder().setSpace(fixture.space()).build();
    List<Member> members = new ArrayList<>();
    for (ClusterProcess peer : fixture.peers()) {
      members.add(fixture.on(peer).subscribe(request, event -> {}));
      members.add(fixture.advertise(fixture.on(peer), "", SpaceFixture.ONE_RECORD));
    }
    fixture.assertReaches(5, fixture.on(0), retained());

    fixture.on(0).spaces().delete(fixture.space());

    members.forEach(member -> assertEnds(Code.NOT_FOUND, "was deleted", member));
    for (ClusterProcess peer : fixture.peers()) {
      assertRefused(
          Code.NOT_FOUND, fixture.space(), () -> fixture.receipt(fixture.on(peer), live()));
    }

    // A new checker, which would count the old space's message as misdelivered.
    SpaceFixture again = fixture.inSpace(fixture.space());
    again.on(1).spaces().create(Space.newBuilder().setName(again.space()).build());
    again.subscribeFromEarliest(again.on(2));
    again.assertReaches(1, again.on(3), retained());
    rig.report("10 of 10 members told; in a new space of that name, " + again.settle());
  }

  @Test
  void badInputLeavesTheConnectionUsable() {
    SpaceFixture fixture = rig.sharedCluster(5);
    EarshotClient client = fixture.on(0);
    CheckedSubscription onTheSameConnection = fixture.subscribe(client);
    fixture.subscribe(fixture.on(1));
    fixture.startTraffic(client, Messages::live);
    // These bypass the checker, so one that did arrive would count as misdelivered.
    PublishRequest badAudience = request(fixture, live().setAudience("gpu & & eu"));
    PublishRequest badXml = request(fixture, live().setContentType("application/xml"));
    PublishRequest tooLarge = request(fixture, live().setPayload(noise((1 << 20) + 1)));

    assertInvalid("column 7", () -> client.publish(badAudience));
    assertInvalid("column 7", () -> client.publishAsync(badAudience).join());
    assertInvalid("XML", () -> client.publishAsync(badXml).join());
    assertInvalid("payload", () -> client.publishAsync(tooLarge).join());
    assertInvalid("column", () -> fixture.completeQuery(client, "load <"));
    assertInvalid("cursor", () -> client.subscribe(from("nowhere"), event -> {}));
    assertInvalid("name", () -> client.spaces().create(Space.newBuilder().setName("A B").build()));
    String messages = "/v1/spaces/" + fixture.space() + "/messages";
    assertThat(Http.post(fixture.peer(0), messages, "{'audience':'('}").statusCode())
        .isEqualTo(400);

    fixture.letTrafficFlow(50);
    fixture.assertReaches(2, client, live());
    assertThat(onTheSameConnection.readies()).isOne();
    rig.report("8 refusals amid traffic; " + fixture.settle());
  }

  private static PublishRequest request(SpaceFixture fixture, Message.Builder message) {
    return PublishRequest.newBuilder().setSpace(fixture.space()).setMessage(message).build();
  }

  private static SubscribeRequest from(String cursor) {
    return SubscribeRequest.newBuilder().setFrom(cursor).build();
  }

  private static List<String> levels(CheckedSubscription member) {
    return member.notices().stream()
        .filter(Event::hasConfig)
        .map(event -> event.getConfig().getPropertiesOrThrow("log"))
        .toList();
  }

  private static void awaitPeers(SpaceFixture fixture, int first, int second) {
    await("the directory's list of peers")
        .untilAsserted(
            () ->
                assertThat(fixture.on(4).spaces().peers(fixture.space()))
                    .extracting(PeerInfo::getName)
                    .containsExactlyInAnyOrder(
                        fixture.peer(first).name(), fixture.peer(second).name()));
  }

  private static void assertInvalid(String cause, Runnable call) {
    assertRefused(Code.INVALID_ARGUMENT, cause, call);
  }

  private static void assertEnds(Code code, String cause, Member member) {
    await("the member's end").until(() -> member.ended().isDone());
    assertRefused(code, cause, () -> member.ended().join());
  }
}
