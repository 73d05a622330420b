package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.cli.input.InMemoryQueryResponder;
import dev.earshot.cli.input.MemberRow;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DeliveryCounts;
import dev.earshot.e2e.rig.FleetDataSet;
import dev.earshot.e2e.rig.FleetDataSet.Case;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.SubscribeRequest;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class FleetIT {
  private static final int ADVERTISERS = 10;

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void realAudiencesReachExactlyTheirMembers() throws IOException {
    publishEachAudience(FleetDataSet.realOrSkip());
  }

  @Test
  void realFiltersFindExactlyTheirRecords() throws IOException {
    askEachFilter(FleetDataSet.realOrSkip());
  }

  @Test
  void smallAudiencesReachExactlyTheirMembers() throws IOException {
    publishEachAudience(FleetDataSet.SMALL);
  }

  @Test
  void smallFiltersFindExactlyTheirRecords() throws IOException {
    askEachFilter(FleetDataSet.SMALL);
  }

  private void publishEachAudience(FleetDataSet data) throws IOException {
    SpaceFixture fixture = rig.sharedCluster(5);
    List<MemberRow> members = data.members();
    int turn = 0;
    for (MemberRow member : members) {
      fixture.subscribe(
          fixture.on(turn++),
          SubscribeRequest.newBuilder()
              .setName(member.name())
              .addAllAttributes(member.attributes().asList()));
    }

    List<Case> audiences = data.audiences();
    for (Case audience : audiences) {
      fixture.assertReaches(
          audience.count(), fixture.on(turn++), live().setAudience(audience.expression()));
    }

    DeliveryCounts counts = fixture.settle();
    assertThat(counts.delivered()).isPositive().isEqualTo(total(audiences));
    rig.report(
        "%d members, %d exact and complete receipts; %s"
            .formatted(members.size(), audiences.size(), counts));
  }

  private void askEachFilter(FleetDataSet data) throws IOException {
    SpaceFixture fixture = rig.sharedCluster(5);
    List<DataRecord> records =
        data.members().stream()
            .map(member -> DataRecord.newBuilder().putAllFields(member.fields()).build())
            .toList();
    for (int i = 0; i < ADVERTISERS; i++) {
      InMemoryQueryResponder share =
          new InMemoryQueryResponder(
              records.subList(
                  i * records.size() / ADVERTISERS, (i + 1) * records.size() / ADVERTISERS));
      fixture.advertise(
          fixture.on(i), Advertisement.newBuilder().setFilter(share.describe().toString()), share);
    }

    List<Case> filters = data.filters();
    int turn = 0;
    for (Case filter : filters) {
      List<DataRecord> found =
          fixture.completeQuery(fixture.on(turn++), filter.expression()).records();
      assertThat(found).as(filter.expression()).hasSize(filter.count());
      assertThat(Set.copyOf(found)).as("distinct records").hasSize(filter.count());
    }

    assertThat(total(filters)).isPositive();
    rig.report(
        "%d records at %d advertisers, %d exact and complete queries, %d records returned"
            .formatted(records.size(), ADVERTISERS, filters.size(), total(filters)));
  }

  private static int total(List<Case> cases) {
    return cases.stream().mapToInt(Case::count).sum();
  }
}
