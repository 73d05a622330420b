package dev.earshot.overlay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedAdvertiseRequest;
import dev.earshot.model.request.ValidatedQueryRequest;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.request.AdvertiserHandle;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Answer;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FilterAnswersTest implements ClientFeed.Listener {
  private static final NodeSettings SETTINGS = new NodeSettings(30_000, 1 << 20, 1 << 20, 1 << 20);

  private final TracedSpace space = new TracedSpace();

  @ParameterizedTest
  @CsvSource({"true, [2]", "false, '[1, 2, 3]'"})
  void thePeerFiltersOnlyForAMemberThatAsks(boolean asks, String arriving) {
    SpaceNode asker = space.join("a", SETTINGS);
    Advertisement advertisement = Advertisement.newBuilder().setFilterAnswers(asks).build();
    AdvertiserHandle member =
        space.join("b", SETTINGS).advertise(ValidatedAdvertiseRequest.of(advertisement), this);
    assertThat(member.poll(1).get(0).hasReady()).isTrue();

    ClientFeed<QueryResponse> query =
        asker.query(
            ValidatedQueryRequest.of(QueryRequest.newBuilder().setFilter("n = 2").build()), this);
    space.pass(100);
    String queryId = member.poll(1).get(0).getQuestion().getQueryId();
    List<QueryResponse> responses = new ArrayList<>();
    for (int n = 1; n <= 3; n++) {
      var record =
          DataRecord.newBuilder().putFields("n", Value.newBuilder().setIntValue(n).build());
      member.answer(
          Answer.newBuilder().setQueryId(queryId).addRecords(record).setMore(n < 3).build(),
          () -> {});
      space.pass(100);
      responses.addAll(query.poll(1 << 20));
    }

    assertThat(responses)
        .flatMap(response -> response.getAnswer().getRecordsList())
        .map(record -> record.getFieldsOrThrow("n").getIntValue())
        .hasToString(arriving);
    assertThat(responses.get(responses.size() - 1).getSummary().getComplete()).isTrue();
  }

  @Override
  public void available() {}

  @Override
  public void ended(Refusal reason) {
    throw reason;
  }
}
