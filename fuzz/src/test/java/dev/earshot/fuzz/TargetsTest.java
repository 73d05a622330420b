package dev.earshot.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.earshot.overlay.Topologies;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs the targets without the fuzzer: on the kept inputs, and on seeded changes to them. */
class TargetsTest {
  private static final Path INPUTS = Path.of(System.getProperty("earshot.root"), "fuzz/inputs");
  private static final int MOST_SPLICED_BYTES = 12;

  @SuppressWarnings("ImmutableEnumChecker") // The targets are static methods.
  enum Target {
    TOPIC(TopicTarget::fuzzerTestOneInput, 2_000),
    AUDIENCE(AudienceTarget::fuzzerTestOneInput, 2_000),
    FILTER(FilterTarget::fuzzerTestOneInput, 1_000),
    CURSOR(CursorTarget::fuzzerTestOneInput, 2_000),
    TRACE(TraceTarget::fuzzerTestOneInput, 1_000),
    OPAX_FRAME(OpaxFrameTarget::fuzzerTestOneInput, 300),
    PEER_FRAME(PeerFrameTarget::fuzzerTestOneInput, 12);

    final Consumer<byte[]> run;
    final int tries;

    Target(Consumer<byte[]> run, int tries) {
      this.run = run;
      this.tries = tries;
    }

    List<Path> files() throws IOException {
      String folder = name().toLowerCase(Locale.ROOT).replace('_', '-');
      try (Stream<Path> files = Files.list(INPUTS.resolve(folder))) {
        return files.sorted().toList();
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void holdsOnTheKeptInputs(Target target) throws IOException {
    assertThat(target.files()).isNotEmpty();
    for (Path file : target.files()) {
      byte[] input = Files.readAllBytes(file);
      assertThatCode(() -> target.run.accept(input)).as("%s", file).doesNotThrowAnyException();
    }
  }

  @ParameterizedTest
  @EnumSource
  @Tag("slow")
  void holdsOnSplicesOfThem(Target target) throws IOException {
    List<byte[]> kept = new ArrayList<>();
    for (Path file : target.files()) {
      kept.add(Files.readAllBytes(file));
    }
    Random random = new Random(Long.getLong("earshot.seed", 1));
    for (int i = 0; i < target.tries; i++) {
      byte[] input =
          splice(
              kept.get(random.nextInt(kept.size())), kept.get(random.nextInt(kept.size())), random);
      assertThatCode(() -> target.run.accept(input))
          .as("in Base64, %s", Base64.getEncoder().encodeToString(input))
          .doesNotThrowAnyException();
    }
  }

  @Test
  void mutationsReachIntoEveryTopologysOwnFormats() {
    assertThat(FrameSchema.BY_TOPOLOGY).containsOnlyKeys(Topologies.names());
  }

  /** Replaces a few bytes of the one with a few of the other, and at times a random one. */
  private static byte[] splice(byte[] into, byte[] from, Random random) {
    int cut = random.nextInt(into.length + 1);
    int resume = Math.min(into.length, cut + random.nextInt(MOST_SPLICED_BYTES));
    int start = random.nextInt(from.length + 1);
    var out = new ByteArrayOutputStream();
    out.write(into, 0, cut);
    out.write(from, start, Math.min(from.length - start, random.nextInt(MOST_SPLICED_BYTES)));
    if (random.nextInt(4) == 0) {
      out.write(random.nextInt());
    }
    out.write(into, resume, into.length - resume);
    return out.toByteArray();
  }
}
