package dev.earshot.client;

import static dev.earshot.client.FakePeer.next;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Answer;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.QueryAnswer;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.Question;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

class QueryTest extends TwoPeers {
  private static final Advertisement SHOP = Advertisement.newBuilder().setFilter("n > 0").build();
  private static final QueryResponse ANSWER =
      QueryResponse.newBuilder().setAnswer(QueryAnswer.newBuilder().setFrom("shop")).build();

  private final BlockingQueue<QueryAnswer> answers = new LinkedBlockingQueue<>();

  @Test
  void aLargeAnswerGoesInModestParts() throws Exception {
    DataRecord record =
        DataRecord.newBuilder().setPayload(ByteString.copyFrom(new byte[10_000])).build();
    client.advertise(SHOP, question -> Collections.nCopies(1_000, record));
    next(first.advertisements).send(question("q"));

    int records = 0;
    Answer part;
    do {
      part = next(first.answers).request().getAnswer();
      assertThat(part.getSerializedSize()).isLessThan(200_000);
      records += part.getRecordsCount();
    } while (part.getMore());
    assertThat(records).isEqualTo(1_000);
  }

  @Test
  void aResponderThatThrowsFailsOnlyThatAnswer() throws Exception {
    client.advertise(
        SHOP,
        question -> {
          if (question.getQueryId().equals("hard")) {
            throw new IllegalStateException("planted");
          }
          return List.of();
        });
    var advertisement = next(first.advertisements);
    advertisement.send(question("hard"));
    advertisement.send(question("easy"));

    assertThat(next(first.answers).request().getAnswer().getFailed()).isTrue();
    assertThat(next(first.answers).request().getAnswer())
        .isEqualTo(Answer.newBuilder().setQueryId("easy").build());
  }

  @Test
  void advertisesAgainOnAnotherPeer() throws Exception {
    client.advertise(SHOP, question -> List.of());
    first.crash();

    var again = next(second.advertisements);
    again.send(question("q"));

    assertThat(again.request().getAdvertisement().getFilter()).isEqualTo("n > 0");
    assertThat(next(second.answers).request().getAnswer().getQueryId()).isEqualTo("q");
  }

  @Test
  void aQueryWithNoAnswerYetIsAskedElsewhere() throws Exception {
    var summary = inBackground(this::query);
    next(first.queries);
    first.crash();

    var again = next(second.queries);
    again.send(ANSWER);
    again.finish(
        QueryResponse.newBuilder().setSummary(QuerySummary.newBuilder().setAsked(1)).build());

    assertThat(summary.get().getAsked()).isEqualTo(1);
    assertThat(answers).hasSize(1);
  }

  @Test
  void aQueryThatBreaksOffDoesNotRepeatItsAnswers() throws Exception {
    var summary = inBackground(this::query);
    next(first.queries).send(ANSWER);
    next(answers);
    first.crash();

    assertThat(failureOf(summary)).hasMessageContaining("broke off");
    assertThat(second.queries).isEmpty();
  }

  private QuerySummary query() {
    return client.query(QueryRequest.getDefaultInstance(), answers::add);
  }

  private static AdvertiseResponse question(String id) {
    return AdvertiseResponse.newBuilder().setQuestion(Question.newBuilder().setQueryId(id)).build();
  }
}
