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

  private final DemoDeliveryChecker checker = new DemoDeliveryChecker();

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
    DemoDeliveryChecker.MemberLog log = checker.open("a", GPU, false);
    checker.expect(message("1", "gpu").build());
    checker.expect(message("2", "!gpu").build());
    checker.expect(message("3", "gpu").build());

    List.of(received.split(" ", -1)).forEach(id -> checker.received(log, id));

    assertThat(String.join("; ", checker.differences())).isEqualTo(difference);
  }

  @Test
  void aLateJoinerIsDueTheRetainedMessagesOnly() {
    checker.expect(message("live", "gpu").build());
    checker.expect(message("kept", "gpu").setRetain(Duration.newBuilder().setSeconds(9)).build());

    checker.open("late", GPU, true);

    assertThat(checker.isSettled()).isFalse();
    assertThat(checker.differences()).containsExactly("late did not get kept");
  }

  @Test
  void catchesWrongReceiptsAndQueries() {
    PublishResponse two = PublishResponse.newBuilder().setDelivered(2).setComplete(true).build();
    QuerySummary complete = QuerySummary.newBuilder().setComplete(true).build();
    List<DataRecord> one = List.of(DataRecord.getDefaultInstance());
    checker.checkReceipt(two, 2);
    checker.checkQuery(complete, one, one);
    assertThat(checker.differences()).isEmpty();

    checker.checkReceipt(two, 3);
    checker.checkReceipt(two.toBuilder().setComplete(false).build(), 2);
    checker.checkQuery(complete, List.of(), one);
    checker.checkQuery(QuerySummary.getDefaultInstance(), one, one);

    assertThat(checker.differences()).hasSize(4);
  }

  private static Message.Builder message(String id, String audience) {
    return Message.newBuilder().setId(id).setAudience(audience);
  }
}
