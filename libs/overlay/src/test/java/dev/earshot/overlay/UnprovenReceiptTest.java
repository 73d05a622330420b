package dev.earshot.overlay;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.Duration;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Parcel;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A receipt says complete only on proof. */
class UnprovenReceiptTest implements ClientFeed.Listener {
  private static final WaitOptions WAITS = new WaitOptions(true, 5_000, false);
  private static final ByteString LATER_SYNTAX =
      Message.newBuilder().setAudience("gpu ^^ (").build().toByteString();

  private final TracedSpace space = new TracedSpace();
  private final SpaceNode a = space.join("a", NodeSettings.DEFAULTS);
  private final ClientFeed<Event> feed =
      space
          .join("b", NodeSettings.DEFAULTS)
          .subscribe(ValidatedSubscribeRequest.of(SubscribeRequest.getDefaultInstance()), this);

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMessageThatAPeerCannotReadIsAGap(boolean retained) {
    space.inTransit = UnprovenReceiptTest::inLaterSyntax;
    Message.Builder message = Message.newBuilder();
    if (retained) {
      message.setRetain(Duration.newBuilder().setSeconds(60));
    }

    assertThat(publish(message.build(), WAITS).getComplete()).isFalse();

    assertThat(feed.poll(1 << 20))
        .noneMatch(Event::hasMessage)
        .anyMatch(event -> event.getGap().getReason() == GapReason.GAP_REASON_DAMAGED);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRepeatIsCompleteOnlyIfTheOriginalHadAReceipt(boolean waited) {
    Message message = Message.newBuilder().setId("same").build();
    publish(message, waited ? WAITS : WaitOptions.NONE);

    PublishResponse repeat = publish(message, WAITS);

    assertThat(repeat.getDuplicate()).isTrue();
    assertThat(repeat.getComplete()).isEqualTo(waited);
  }

  private PublishResponse publish(Message message, WaitOptions options) {
    List<PublishResponse> replies = new ArrayList<>();
    space.pass(1_000);
    a.publish(
        ValidatedMessage.of(message, () -> "new"),
        options,
        ReplyCallback.of(replies::add, Assertions::fail));
    space.pass(500);
    return replies.get(0);
  }

  private static Frame inLaterSyntax(Frame frame) {
    if (!frame.hasWave()) {
      return frame;
    }
    Frame.Builder altered = frame.toBuilder();
    for (Parcel.Builder parcel : altered.getWaveBuilder().getParcelsBuilderList()) {
      if (parcel.hasLive()) {
        parcel.setLive(LATER_SYNTAX);
      } else if (parcel.hasRetained()) {
        parcel.getRetainedBuilder().getEntriesBuilder(0).setMessage(LATER_SYNTAX);
      }
    }
    return altered.build();
  }

  @Override
  public void available() {}

  @Override
  public void ended(Refusal reason) {}
}
