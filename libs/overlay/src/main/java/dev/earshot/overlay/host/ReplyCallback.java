package dev.earshot.overlay.host;

import dev.earshot.model.Refusal;
import java.util.function.Consumer;

/** The callback for an asynchronous request. Exactly one of its two methods is called, once. */
public interface ReplyCallback<T> {
  void ok(T value);

  void fail(Refusal refusal);

  static <T> ReplyCallback<T> of(Consumer<T> onOk, Consumer<Refusal> onFail) {
    return new ReplyCallback<>() {
      @Override
      public void ok(T value) {
        onOk.accept(value);
      }

      @Override
      public void fail(Refusal refusal) {
        onFail.accept(refusal);
      }
    };
  }
}
