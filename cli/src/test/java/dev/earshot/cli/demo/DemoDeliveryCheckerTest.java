package dev.earshot.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Duration;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.TopicPattern;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QuerySummary;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DemoDeliveryCheckerTest {
  private static final MessageSelector GPU =
      new MessageSelector(
          TopicPattern.parse("", false), Attributes.of(List.of("gpu")), Filter.parse(""));

  private final DemoDeliveryChecker ledger = new DemoDeliveryChecker();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1 3   | ''
          1     | a did not get 3
          1 3 3 | a got 3 twice
          1 2 3 | a got 2, which does not select it
          3 1   | a got 1 out of order
          """)
  void catchesEachPlantedDifferenceInDeliveries(String received, String difference) {
    DemoDeliveryChecker.Account account = ledger.open("a", GPU, false);
    ledger.expect(message("1", "gpu").build());
    ledger.expect(message("2", "!gpu").build());
    ledger.expect(message("3", "gpu").build());

    List.of(received.split(" ", -1)).forEach(id -> ledger.received(account, id));

    assertThat(String.join("; ", ledger.differences())).isEqualTo(difference);
  }

  @Test
  void aLateJoinerIsDueTheRetainedMessagesOnly() {
    ledger.expect(message("live", "gpu").build());
    ledger.expect(message("kept", "gpu").setRetain(Duration.newBuilder().setSeconds(9)).build());

    ledger.open("late", GPU, true);

    assertThat(ledger.isSettled()).isFalse();
    assertThat(ledger.differences()).containsExactly("late did not get kept");
  }

  @Test
  void catchesWrongReceiptsAndQueries() {
    PublishResponse two = PublishResponse.newBuilder().setDelivered(2).setComplete(true).build();
    QuerySummary complete = QuerySummary.newBuilder().setComplete(true).build();
    List<DataRecord> one = List.of(DataRecord.getDefaultInstance());
    ledger.checkReceipt(two, 2);
    ledger.checkQuery(complete, one, one);
    assertThat(ledger.differences()).isEmpty();

    ledger.checkReceipt(two, 3);
    ledger.checkReceipt(two.toBuilder().setComplete(false).build(), 2);
    ledger.checkQuery(complete, List.of(), one);
    ledger.checkQuery(QuerySummary.getDefaultInstance(), one, one);

    assertThat(ledger.differences()).hasSize(4);
  }

  private static Message.Builder message(String id, String audience) {
    return Message.newBuilder().setId(id).setAudience(audience);
  }
}
