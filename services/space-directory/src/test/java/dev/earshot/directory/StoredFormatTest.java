package dev.earshot.directory;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.TextFormat;
import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.StoreLocation;
import dev.earshot.testing.postgres.DatabaseBackend;
import dev.earshot.v1.Space;
import dev.earshot.v1.UpdateSpaceRequest;
import dev.earshot.wire.directory.Catalogue;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every release must open the stores that earlier ones wrote. Never change those files. */
class StoredFormatTest {
  @ParameterizedTest
  @MethodSource(DatabaseBackend.UNDER_TEST)
  void formatOne(DatabaseBackend backend, @TempDir Path directory) throws IOException {
    var location = new StoreLocation(directory, backend.restore(1, "space-directory", directory));
    Catalogue expected =
        TextFormat.parse(
            Files.readString(DatabaseBackend.fixture(1).resolve("catalogue.txtpb")),
            Catalogue.class);
    try (Database database = Database.open(location, "space-directory", "test")) {
      assertThat(database.read(sql -> new SpaceTable(sql).load()).join().catalogue())
          .isEqualTo(expected);

      // Each definition must still be a valid one, which an update checks.
      for (Space space : expected.getSpacesList()) {
        var update =
            UpdateSpaceRequest.newBuilder()
                .setSpace(Space.newBuilder().setName(space.getName()).setGroup("moved"))
                .build();
        assertThat(
                database
                    .write(sql -> new SpaceTable(sql).update(update))
                    .join()
                    .get(space.getName()))
            .isEqualTo(
                space.toBuilder().setGroup("moved").setRevision(space.getRevision() + 1).build());
      }
    }
  }
}
