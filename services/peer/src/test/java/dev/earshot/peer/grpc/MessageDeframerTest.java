package dev.earshot.peer.grpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.model.Refusal;
import dev.earshot.peer.limit.RequestMemoryBudget;
import dev.earshot.runtime.limit.RequestLimits;
import io.vertx.core.buffer.Buffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class MessageDeframerTest {
  private final List<Buffer> whole = new ArrayList<>();

  @Test
  void findsTheSameMessagesWhereverTheBytesAreCut() {
    List<Buffer> messages = List.of(message("one"), message(""), message("x"), message("the last"));
    Buffer all = Buffer.buffer();
    messages.forEach(all::appendBuffer);

    for (int size = 1; size <= all.length(); size++) {
      whole.clear();
      var deframer = new MessageDeframer(length -> {}, this::take);
      for (int at = 0; at < all.length(); at += size) {
        deframer.accept(all.getBuffer(at, Math.min(at + size, all.length())));
      }
      assertThat(whole).as("in chunks of %s", size).isEqualTo(messages);
    }
  }

  @Test
  void refusesALengthBeforeMakingRoomForIt() {
    var deframer =
        new MessageDeframer(new RequestMemoryBudget().claim(() -> "a")::growTo, this::take);

    assertThatThrownBy(() -> deframer.accept(message("one").appendBuffer(prefix(-1))))
        .hasMessageContaining("4294967295");
    assertThat(whole).containsExactly(message("one"));
  }

  @Test
  void largeMessagesShareTheReceiveBudgetAndSmallOnesAlwaysPass() {
    var receiveBudget = new RequestMemoryBudget();
    List<RequestMemoryBudget.Claim> claims = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      String client = "client-" + i;
      claims.add(receiveBudget.claim(() -> client));
      claims.get(i).growTo(RequestLimits.MAX_REQUEST_BYTES);
    }

    assertThatThrownBy(
            () ->
                new MessageDeframer(receiveBudget.claim(() -> "a")::growTo, this::take)
                    .accept(prefix(1 << 20)))
        .isInstanceOfSatisfying(
            Refusal.class, refusal -> assertThat(refusal.kind()).isEqualTo(Refusal.Kind.EXHAUSTED));
    new MessageDeframer(receiveBudget.claim(() -> "a")::growTo, this::take)
        .accept(message("small"));
    claims.get(0).release();
    new MessageDeframer(receiveBudget.claim(() -> "a")::growTo, this::take)
        .accept(message("x".repeat(1 << 20)));
    assertThat(whole).hasSize(2);
  }

  @Test
  void oneClientCannotUseUpTheReceiveBudget() {
    var receiveBudget = new RequestMemoryBudget();
    for (int i = 0; i < 6; i++) {
      receiveBudget.claim(() -> "greedy").growTo(RequestLimits.MAX_REQUEST_BYTES);
    }

    assertThatThrownBy(() -> receiveBudget.claim(() -> "greedy").growTo(1 << 20))
        .hasMessageContaining("one client's requests");
    new MessageDeframer(receiveBudget.claim(() -> "other")::growTo, this::take)
        .accept(message("x".repeat(1 << 20)));
    assertThat(whole).hasSize(1);
  }

  private void take(byte[] message) {
    whole.add(Buffer.buffer(message));
  }

  private static Buffer prefix(int length) {
    return Buffer.buffer().appendByte((byte) 0).appendInt(length);
  }

  private static Buffer message(String text) {
    return prefix(text.length()).appendString(text);
  }
}
