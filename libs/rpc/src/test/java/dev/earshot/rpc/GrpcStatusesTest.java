package dev.earshot.rpc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.Refusal;
import io.grpc.Status;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GrpcStatusesTest {
  @ParameterizedTest
  @CsvSource({
    "INVALID, INVALID_ARGUMENT",
    "TOO_LARGE, INVALID_ARGUMENT",
    "NOT_FOUND, NOT_FOUND",
    "ALREADY_EXISTS, ALREADY_EXISTS",
    "PRECONDITION, FAILED_PRECONDITION",
    "CONFLICT, ABORTED",
    "EXHAUSTED, RESOURCE_EXHAUSTED",
    "UNAVAILABLE, UNAVAILABLE"
  })
  void aRefusalCrossesACallUnchanged(Refusal.Kind kind, Status.Code code) {
    var sent = GrpcStatuses.toStatus(new Refusal(kind, "why"));
    Refusal received = GrpcStatuses.toRefusal("sync-cache", new CompletionException(sent));
    assertThat(sent.getStatus().getCode()).isEqualTo(code);
    assertThat(received.kind()).isEqualTo(kind);
    assertThat(received.reason()).isEqualTo("why");
  }

  @Test
  void aServiceThatDoesNotAnswerIsNamed() {
    Refusal refusal = GrpcStatuses.toRefusal("sync-cache", Status.DEADLINE_EXCEEDED.asException());
    assertThat(refusal.kind()).isEqualTo(Refusal.Kind.UNAVAILABLE);
    assertThat(refusal.reason()).isEqualTo("sync-cache is unavailable: it did not answer in time");
  }

  @Test
  void aLongReasonKeepsBothEnds() {
    var status =
        GrpcStatuses.toStatus(Refusal.invalid("topic " + "😀".repeat(9_000) + " is wrong"));
    assertThat(status.getStatus().getDescription())
        .startsWith("topic 😀")
        .endsWith("😀 is wrong")
        .contains("😀...😀")
        .hasSizeLessThan(1_024);
  }
}
