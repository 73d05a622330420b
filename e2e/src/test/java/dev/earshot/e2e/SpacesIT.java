package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.noise;
import static dev.earshot.e2e.rig.Messages.retained;
import static dev.earshot.e2e.rig.Refusals.assertRefused;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.e2e.rig.Account;
import dev.earshot.e2e.rig.DownwardVolume;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.local.Node;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import io.grpc.Status.Code;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SpacesIT {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void aSpaceIsUsableFromEveryPeerAsSoonAsItIsCreated() {
    Scene scene = rig.sharedCluster(5);

    for (Node creator : scene.peers()) {
      Scene fresh = scene.inSpace("by-" + creator);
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
    Scene scene = rig.sharedCluster(5);
    List<Account> members = new ArrayList<>(scene.subscribeOnEach(scene.peers()));
    members.add(scene.subscribeOverHttp(scene.peer(1)));

    for (String level : List.of("debug", "warn")) {
      Space changed = Space.newBuilder().setName(scene.space()).putProperties("log", level).build();
      scene.on(0).spaces().update(changed, List.of("properties"));
      await("the change").until(() -> members.stream().allMatch(m -> levels(m).contains(level)));
    }
    Account late = scene.subscribe(scene.on(3));

    await("the late member's")
        .untilAsserted(() -> assertThat(levels(late)).containsExactly("warn"));
    assertThat(members).allSatisfy(m -> assertThat(levels(m)).containsExactly("debug", "warn"));
    rig.report("6 members got both changes, once each; a later one got the last");
  }

  @Test
  void peersJoinAndLeaveByTheirLabels() {
    Scene scene = rig.sharedCluster(5).inSpace("edge");
    DownwardVolume.of(scene.peer(0)).write("tier=\"edge\"");
    DownwardVolume.of(scene.peer(1)).write("tier=\"edge\"");
    scene.on(4).spaces().create(Space.newBuilder().setName("edge").setPeers("tier=edge").build());
    awaitPeers(scene, 0, 1);
    scene.subscribe(scene.on(0));
    Member leaver = scene.advertise(scene.on(1), "leaver", Scene.ONE_RECORD);
    assertRefused(Code.FAILED_PRECONDITION, "not in space", () -> scene.subscribe(scene.on(2)));

    DownwardVolume.of(scene.peer(1)).write("tier=\"core\"");
    DownwardVolume.of(scene.peer(2)).write("tier=\"edge\"");

    assertEnds(Code.FAILED_PRECONDITION, "left space \"edge\"", leaver);
    awaitPeers(scene, 0, 2);
    scene.subscribe(scene.on(2));
    scene.assertReaches(2, scene.on(0), live());
    scene.assertReaches(2, scene.on(2), live());
    rig.report("one peer left and one joined; " + scene.settle());
  }

  @Test
  void deletingASpaceTellsItsMembers() {
    Scene scene = rig.sharedCluster(5);
    SubscribeRequest request = SubscribeRequest.newBuilder().setSpace(scene.space()).build();
    List<Member> members = new ArrayList<>();
    for (Node peer : scene.peers()) {
      members.add(scene.on(peer).subscribe(request, event -> {}));
      members.add(scene.advertise(scene.on(peer), "", Scene.ONE_RECORD));
    }
    scene.assertReaches(5, scene.on(0), retained());

    scene.on(0).spaces().delete(scene.space());

    members.forEach(member -> assertEnds(Code.NOT_FOUND, "was deleted", member));
    for (Node peer : scene.peers()) {
      assertRefused(Code.NOT_FOUND, scene.space(), () -> scene.receipt(scene.on(peer), live()));
    }

    // A ledger of its own, to which the old space's message would be a stranger.
    Scene again = scene.inSpace(scene.space());
    again.on(1).spaces().create(Space.newBuilder().setName(again.space()).build());
    again.subscribeFromEarliest(again.on(2));
    again.assertReaches(1, again.on(3), retained());
    rig.report("10 of 10 members told; in a new space of that name, " + again.settle());
  }

  @Test
  void badInputLeavesTheConnectionUsable() {
    Scene scene = rig.sharedCluster(5);
    EarshotClient client = scene.on(0);
    Account onTheSameConnection = scene.subscribe(client);
    scene.subscribe(scene.on(1));
    scene.startTraffic(client, Messages::live);
    // These bypass the ledger, so one that did arrive would count as misdelivered.
    PublishRequest badAudience = request(scene, live().setAudience("gpu & & eu"));
    PublishRequest badXml = request(scene, live().setContentType("application/xml"));
    PublishRequest tooLarge = request(scene, live().setPayload(noise((1 << 20) + 1)));

    assertInvalid("column 7", () -> client.publish(badAudience));
    assertInvalid("column 7", () -> client.publishAsync(badAudience).join());
    assertInvalid("XML", () -> client.publishAsync(badXml).join());
    assertInvalid("payload", () -> client.publishAsync(tooLarge).join());
    assertInvalid("column", () -> scene.completeQuery(client, "load <"));
    assertInvalid("cursor", () -> client.subscribe(from("nowhere"), event -> {}));
    assertInvalid("name", () -> client.spaces().create(Space.newBuilder().setName("A B").build()));
    String messages = "/v1/spaces/" + scene.space() + "/messages";
    assertThat(Http.post(scene.peer(0), messages, "{'audience':'('}").statusCode()).isEqualTo(400);

    scene.letTrafficFlow(50);
    scene.assertReaches(2, client, live());
    assertThat(onTheSameConnection.readies()).isOne();
    rig.report("8 refusals amid traffic; " + scene.settle());
  }

  private static PublishRequest request(Scene scene, Message.Builder message) {
    return PublishRequest.newBuilder().setSpace(scene.space()).setMessage(message).build();
  }

  private static SubscribeRequest from(String cursor) {
    return SubscribeRequest.newBuilder().setFrom(cursor).build();
  }

  private static List<String> levels(Account member) {
    return member.notices().stream()
        .filter(Event::hasConfig)
        .map(event -> event.getConfig().getPropertiesOrThrow("log"))
        .toList();
  }

  private static void awaitPeers(Scene scene, int first, int second) {
    await("the directory's list of peers")
        .untilAsserted(
            () ->
                assertThat(scene.on(4).spaces().peers(scene.space()))
                    .extracting(PeerInfo::getName)
                    .containsExactlyInAnyOrder(
                        scene.peer(first).name(), scene.peer(second).name()));
  }

  private static void assertInvalid(String cause, Runnable call) {
    assertRefused(Code.INVALID_ARGUMENT, cause, call);
  }

  private static void assertEnds(Code code, String cause, Member member) {
    await("the member's end").until(() -> member.ended().isDone());
    assertRefused(code, cause, () -> member.ended().join());
  }
}
