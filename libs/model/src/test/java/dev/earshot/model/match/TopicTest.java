package dev.earshot.model.match;

import static dev.earshot.model.match.Fixtures.COMPOSED;
import static dev.earshot.model.match.Fixtures.DECOMPOSED;
import static dev.earshot.model.match.Fixtures.assertInvalid;
import static dev.earshot.model.match.Fixtures.assertTooLarge;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TopicTest {
  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          # pattern,     topic,          covers, covers if exact
          '',            '',             true,   true
          .,             orders.eu,      true,   false
          orders,        .orders,        true,   true
          .orders,       orders.eu.paid, true,   false
          orders,        orders2,        false,  false
          orders,        Orders,         false,  false
          orders.eu,     orders,         false,  false
          *,             '',             false,  false
          *,             orders,         true,   true
          orders.*,      orders,         false,  false
          orders.*,      orders.eu.paid, true,   false
          orders.*.paid, orders.eu.paid, true,   true
          orders.*.paid, orders.a.b.paid, false, false
          """)
  void coversItsTopicAndThoseBelow(String pattern, String topic, boolean covers, boolean ifExact) {
    assertThat(TopicPattern.parse(pattern, false).covers(Topic.parse(topic))).isEqualTo(covers);
    assertThat(TopicPattern.parse(pattern, true).covers(Topic.parse(topic))).isEqualTo(ifExact);
  }

  @Test
  void printsInOneForm() {
    assertThat(Topic.parse(".")).hasToString("");
    assertThat(Topic.parse(".menu." + DECOMPOSED)).hasToString("menu." + COMPOSED);
    assertThat(TopicPattern.parse(DECOMPOSED, true).covers(Topic.parse(COMPOSED))).isTrue();
  }

  @Test
  void namesTheColumnOfAnError() {
    assertInvalid(() -> Topic.parse("a..b"), "topic at column 3: expected a segment, found \".b\"");
    assertInvalid(() -> Topic.parse("a."), "column 3: expected a segment, found the end");
    assertInvalid(() -> Topic.parse(".."), "column 2: expected a segment");
    assertInvalid(() -> Topic.parse("😀.*"), "column 3: expected a segment without \"*\"");
    assertInvalid(
        () -> TopicPattern.parse("a.b*", false), "column 4: expected \"*\" to be a whole");
    assertInvalid(() -> Topic.parse("a" + Fixtures.LONE_SURROGATE), "column 2: expected Unicode");
  }

  @Test
  void takesAllThatTheLimitsAllowAndNoMore() {
    assertThat(Topic.parse(".a".repeat(32)).segments()).hasSize(32);
    assertTooLarge(() -> Topic.parse(".a".repeat(33)), "segments is 33, past the limit of 32");
    assertThat(Topic.parse("." + "é".repeat(512))).hasToString("é".repeat(512));
    assertTooLarge(() -> Topic.parse("é".repeat(513)), "topic is 1026, past the limit of 1024");
    // NFC writes this letter as two.
    assertTooLarge(() -> Topic.parse("\u0958".repeat(200)), "topic is 1200");
  }
}
