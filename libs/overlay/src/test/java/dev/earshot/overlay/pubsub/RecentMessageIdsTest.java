package dev.earshot.overlay.pubsub;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecentMessageIdsTest {
  private record Added(String id, int time) {}

  @ParameterizedTest
  @ValueSource(ints = {1, 8, 100, 128})
  void holdsWhatAListOfTheLatestWould(int maxSize) {
    Random random = new Random(maxSize);
    RecentMessageIds<Added> ids = new RecentMessageIds<>(maxSize);
    List<Added> latestFirst = new ArrayList<>();

    for (int time = 0; time < 20_000; time++) {
      String id = "id-" + random.nextInt(300);
      assertThat(ids.get(RecentMessageIds.Key.of(id)))
          .isEqualTo(
              latestFirst.stream().filter(it -> it.id().equals(id)).findFirst().orElse(null));

      latestFirst.add(0, new Added(id, time));
      ids.add(RecentMessageIds.Key.of(id), latestFirst.get(0), time);
      if (latestFirst.size() > maxSize) {
        latestFirst.remove(maxSize);
      }
      if (random.nextInt(100) == 0) {
        int oldest = time + 1 - random.nextInt(100);
        ids.forgetBefore(oldest);
        latestFirst.removeIf(it -> it.time() < oldest);
      }
    }
  }
}
