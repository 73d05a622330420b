package dev.earshot.e2e.rig;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.earshot.client.EarshotException;
import io.grpc.Status.Code;
import java.util.concurrent.CompletionException;

/** Assertions on how a call fails. */
public final class RefusalAssertions {
  private RefusalAssertions() {}

  public static void assertRefused(Code code, String cause, Runnable call) {
    assertRefusal(code, cause, catchThrowable(call::run));
  }

  public static void assertRefusal(Code code, String cause, Throwable failure) {
    assertThat(failure instanceof CompletionException ? failure.getCause() : failure)
        .isInstanceOfSatisfying(
            EarshotException.class,
            refusal -> assertThat(refusal).returns(code, EarshotException::code))
        .hasMessageContaining(cause);
  }
}
