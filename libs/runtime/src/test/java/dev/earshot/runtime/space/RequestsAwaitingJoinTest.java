package dev.earshot.runtime.space;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.Scheduler;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

class RequestsAwaitingJoinTest implements Scheduler {
  private final Queue<Runnable> deadlines = new ArrayDeque<>();
  private final List<String> outcomes = new ArrayList<>();
  private final RequestsAwaitingJoin queue =
      new RequestsAwaitingJoin(this, space -> Refusal.unavailable("late"));

  @Test
  void eachRequestHasItsOwnDeadlineAndTheRestKeepTheirOrder() {
    List.of("first", "second", "third").forEach(name -> add("a", name));
    add("b", "other");

    deadlines.remove().run();
    queue.release("a", reply -> reply.fail(Refusal.invalid("released")));

    assertThat(outcomes).containsExactly("first UNAVAILABLE", "second INVALID", "third INVALID");
    assertThat(queue.spaces()).containsExactly("b");
    assertThat(deadlines).hasSize(1);
  }

  @Test
  void aFullRoomRefusesUntilSomeoneLeaves() {
    for (int i = 0; i < RequestsAwaitingJoin.CAPACITY; i++) {
      add("a", "early");
    }

    add("b", "one too many");
    deadlines.remove().run();
    add("b", "fits");

    assertThat(outcomes).containsExactly("one too many EXHAUSTED", "early UNAVAILABLE");
  }

  private void add(String space, String name) {
    queue.add(
        space, ReplyCallback.of(node -> {}, refusal -> outcomes.add(name + " " + refusal.kind())));
  }

  @Override
  public long now() {
    return 0;
  }

  @Override
  public Timer schedule(long delayMillis, Runnable task) {
    deadlines.add(task);
    return () -> deadlines.remove(task);
  }
}
