package dev.earshot.bootstrap;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.StoreLocation;
import dev.earshot.testing.postgres.DatabaseBackend;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.common.SpaceId;
import java.io.IOException;
import java.nio.file.Path;
import java.util.SplittableRandom;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every release must open the stores that earlier ones wrote. Never change those files. */
class StoredFormatTest {
  private static final long WRITTEN_AT = 1_700_000_000_000L;
  static final SpaceId FLEET = SpaceId.newBuilder().setName("fleet").setIncarnation(7).build();

  @ParameterizedTest
  @MethodSource(DatabaseBackend.UNDER_TEST)
  void formatOne(DatabaseBackend backend, @TempDir Path directory) throws IOException {
    var location =
        new StoreLocation(directory, backend.restore(1, "bootstrap-directory", directory));
    try (Database database = Database.open(location, "bootstrap-directory", "test")) {
      var stored =
          new TransactionalLeaseRegistry(database, sql -> WRITTEN_AT, new SplittableRandom(1));
      var enter = EnterRequest.newBuilder().setSpace(FLEET).setOpeningSeat(seat("c", 9)).build();

      assertThat(stored.recount().join()).isEqualTo(2);
      assertThat(stored.call(registry -> registry.enter(enter)).join().getContactsList())
          .containsExactlyInAnyOrder(seat("a", 1), seat("b", -1));
      assertThat(database.damage()).isZero();
    }
  }

  static Seat seat(String id, long position) {
    var peer =
        Peer.newBuilder().setId(id).setName("peer-" + id).setAddress(id + ".example.test:7400");
    return Seat.newBuilder().setPeer(peer).setPosition(position).build();
  }
}
