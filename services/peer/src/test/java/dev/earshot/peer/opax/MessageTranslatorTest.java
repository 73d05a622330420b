package dev.earshot.peer.opax;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.google.protobuf.Duration;
import com.google.protobuf.Timestamp;
import dev.earshot.peer.opax.wire.MessageBody;
import dev.earshot.peer.opax.wire.OpaxMessage;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.RejectionReason;
import dev.earshot.v1.Message;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class MessageTranslatorTest {
  private static final long NOW = 1_800_000_000_000L;
  private static final String SPACE = "opax://earshot/shop";
  private static final String ID = "5b1f0c52-3e0a-11ef-9c41-0242ac120002";

  private final MessageTranslator translator = new MessageTranslator("peer:9870", () -> NOW);

  @Test
  void aValidityPeriodEndsWhenItSays() {
    assertThat(publish(null, null).hasRetain()).isFalse();
    assertThat(publish(NOW + 2_000, null).hasRetain()).isFalse();
    assertThat(publish(NOW - 9_000, NOW + 1_500))
        .returns(millis(1_500), Message::getTtl)
        .returns(millis(1_500), Message::getRetain)
        .returns(false, Message::hasValidFrom);
    assertThat(publish(NOW + 2_000, NOW + 3_000))
        .returns(millis(1_000), Message::getTtl)
        .returns(Timestamp.newBuilder().setSeconds(NOW / 1_000 + 2).build(), Message::getValidFrom);
    assertThat(publish(null, Long.MAX_VALUE).getRetain())
        .isEqualTo(millis(TimeUnit.DAYS.toMillis(3_650)));
  }

  @Test
  void aPeriodThatCannotBeKeptIsRefused() {
    assertRefused(null, NOW, RejectionReason.EXPIRED);
    assertRefused(NOW + 2, NOW + 2, RejectionReason.INVALID);
    assertRefused(NOW + 2_001, null, RejectionReason.INVALID);
  }

  @Test
  void aMessageIsPassedOnWithItsOwnTimesAndOrigin() {
    assertThat(translator.toOpax(publish(NOW - 7, NOW + 9), SPACE, ""))
        .isEqualTo(new OpaxMessage("peer:9870", SPACE, 5, ID, application(NOW - 7, NOW + 9)));
  }

  @Test
  void otherMessagesGetTheirTimesFromTheirIdAndTtl() {
    String id = new UUID((NOW - 400) << 16 | 0x7000, 1L << 63).toString();
    Message message =
        Message.newBuilder()
            .setId(id)
            .setTtl(millis(1_000))
            .putHeaders("opax-timestamp", "x")
            .build();

    OpaxMessage shown = translator.toOpax(message, SPACE, "");

    assertThat(shown).returns(id, OpaxMessage::uuid).returns(NOW - 400, OpaxMessage::timestamp);
    assertThat((MessageBody.Application) shown.body())
        .returns(NOW - 400, MessageBody.Application::validFrom)
        .returns(NOW + 600, MessageBody.Application::validTo);
  }

  @Test
  void thePortsOwnUuidsAreTimeBasedAndNeverRepeat() {
    UUID first = UUID.fromString(translator.notice(SPACE, new MessageBody.Ping("")).uuid());
    UUID second = UUID.fromString(translator.notice(SPACE, new MessageBody.Ping("")).uuid());

    assertThat(first).returns(1, UUID::version).returns(2, UUID::variant);
    assertThat(first.timestamp()).isEqualTo(0x01B21DD213814000L + NOW * 10_000);
    assertThat(second.timestamp()).isEqualTo(first.timestamp() + 1);
  }

  private void assertRefused(@Nullable Long from, @Nullable Long to, RejectionReason reason) {
    assertThatExceptionOfType(Rejection.class)
        .isThrownBy(() -> publish(from, to))
        .returns(reason, Rejection::reason);
  }

  private Message publish(@Nullable Long from, @Nullable Long to) {
    MessageBody.Application body = application(from, to);
    return translator.toEarshot(new OpaxMessage("relay:1", SPACE, 5, ID, body), body, "c");
  }

  private static MessageBody.Application application(@Nullable Long from, @Nullable Long to) {
    return new MessageBody.Application("till:9000", "", from, to, "", "", "<a/>");
  }

  private static Duration millis(long millis) {
    return Duration.newBuilder()
        .setSeconds(millis / 1_000)
        .setNanos((int) (millis % 1_000) * 1_000_000)
        .build();
  }
}
