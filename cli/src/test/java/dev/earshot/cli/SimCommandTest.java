package dev.earshot.cli;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.cli.json.Json;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SimCommandTest {
  @TempDir Path folder;

  private static Invocation sim(String... args) {
    return Invocation.of(
        "", Stream.concat(Stream.of("sim", "--json"), Stream.of(args)).toArray(String[]::new));
  }

  private static Map<String, Object> lastLine(Invocation run) {
    assertThat(run.exitCode()).as(run.err()).isZero();
    return Json.parseObject(run.out().get(run.out().size() - 1));
  }

  private String file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text).toString();
  }

  @Test
  void publishesEachAudienceOnceToTheFirstMembers() throws IOException {
    String members =
        """
        {"name":"a","attributes":["gpu","eu"]}
        {"name":"b","attributes":["gpu"]}
        {"name":"c","attributes":[]}
        {"name":"unused","attributes":["gpu"]}
        """;
    String audiences = "{\"audience\":\"gpu\",\"note\":1}\n\n!eu\ngpu & eu\n";

    Invocation run =
        sim("--peers", "3", "--members", file("m", members), "--audiences", file("a", audiences));

    assertThat(lastLine(run))
        .containsEntry("messages", BigInteger.valueOf(3))
        .containsEntry("expected", BigInteger.valueOf(5))
        .containsEntry("transmissions_per_message", new BigDecimal("2.0"))
        .containsEntry("touched_share", new BigDecimal("1.0"))
        .containsKey("max_hops")
        .extractingByKeys("lost", "duplicates", "misdelivered", "reordered")
        .containsOnly(BigInteger.ZERO);
  }

  @Test
  void warnsOfARunThatRequiredNothing() throws IOException {
    String rows =
        """
        {"name":"a","attributes":["gpu"]}
        {"name":"b","attributes":["gpu"]}
        """;
    String members = file("m", rows);

    Invocation empty = sim("--peers=2", "--members", members, "--audiences", file("none", "eu"));
    Invocation usual = sim("--peers=2", "--members", members, "--audiences", file("all", "gpu"));

    assertThat(lastLine(empty)).containsEntry("expected", BigInteger.ZERO);
    assertThat(empty.err()).contains("Warning: seed 1 on hypercube required no delivery");
    assertThat(lastLine(usual)).containsEntry("expected", BigInteger.TWO);
    assertThat(usual.err()).doesNotContain("Warning");
  }

  @Test
  void aTraceMeansTheSameHoweverItWasSaved() throws IOException {
    Path saved = folder.resolve("saved.csv");
    Files.writeString(
        saved,
        "Outages;;\r\nTime;Event;Peer\r\n0;Add;a\r\n\r\n0,1s;REMOVE;a\r\n90s;Join;a\r\n",
        UTF_16);
    String plain = file("plain.csv", "0,join,a\n100,crash,a\n90000,join,a\n");

    assertThat(lastLine(sim("--peers", "4", "--churn", saved.toString())))
        .isEqualTo(lastLine(sim("--peers", "4", "--churn", plain)))
        .isNotEqualTo(lastLine(sim("--peers", "4")));
  }

  @Test
  void membersTakeTheTopicsInTurn() throws IOException {
    String topics = file("t", "orders\n{\"topic\":\"orders.eu\"}\nalerts\n");

    assertThat(lastLine(sim("--peers", "6", "--topics", topics)))
        .containsEntry("messages", BigInteger.valueOf(3))
        .containsEntry("expected", BigInteger.valueOf(8));
    assertThat(sim("--topics", topics, "--faults").err()).contains("--topics makes its own");
  }

  @Test
  void severalSeedsPrintALineEachAndTheirSum() {
    Invocation run = sim("--peers", "10", "--crash", "0.3", "--seed", "7", "--seeds", "2");

    assertThat(run.out()).hasSize(3);
    assertThat(run.out().get(1)).contains("\"seed\":8");
    assertThat(lastLine(run)).containsEntry("seeds", BigInteger.TWO).containsKey("repair_seconds");
  }

  @Test
  void aReportHoldsEachTopologyAndChangesNoLine() throws IOException {
    Path page = folder.resolve("report.html");
    String audiences = file("<!--<script>", "gpu");

    Invocation both =
        sim(
            "--topology",
            "hypercube,torus",
            "--peers",
            "5",
            "--audiences",
            audiences,
            "--report",
            page.toString());

    assertThat(both.out()).hasSize(2);
    assertThat(lastLine(both))
        .isEqualTo(lastLine(sim("--topology", "torus", "--peers", "5", "--audiences", audiences)));
    assertThat(Files.readString(page))
        .contains("\"topology\":\"hypercube\"", "\"topology\":\"torus\"", "\"crashed\":1")
        .doesNotContain("<!--")
        .doesNotContainPattern("(src|href)=\"(?!data:)");
  }

  @Test
  @Tag("slow")
  void aReportNamesTheCommandThatMakesItAgain() throws IOException {
    Path page = folder.resolve("report.html");

    sim(
        "--faults",
        "--peers=3",
        "--topology=torus",
        "--topology-setting=hashes=3",
        "--report=" + page);

    assertThat(Files.readString(page))
        .contains(
            "\"earshot sim --topology torus --topology-setting hashes=3 --peers 3 --faults --seed 1\"");
  }

  @Test
  void theOptionThatAnErrorNamesSettlesAFileOfMembers() throws IOException {
    String members = file("m.csv", "name;attributes;kg\na;gpu;1,250\n");
    String filters = file("f", "kg < 2");
    Function<String, Invocation> with =
        option -> sim("--peers=1", "--members", members, "--filters", filters, option);

    assertThat(with.apply("--seed=1").err()).contains("m.csv, line 2", "--decimal-mark");
    assertThat(lastLine(with.apply("--decimal-mark=comma")))
        .containsEntry("expected", BigInteger.ONE);
    assertThat(lastLine(with.apply("--decimal-mark=point")))
        .containsEntry("expected", BigInteger.ZERO);
  }

  @Test
  void verboseShowsTheFaultsOnStandardError() {
    Invocation run = sim("--faults", "--peers", "3", "--verbose");

    assertThat(run.out()).hasSize(1);
    assertThat(run.err()).contains("Joined[peer=p2]").doesNotContain("Published");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --topology  | ring | unknown topology "ring"
          --topology  | torus, | unknown topology ""
          --report    | .    | is a directory
          --report    | no/such.html | a directory that does not exist
          --peers     | 0    | --peers must be from 1
          --crash     | 30   | less than 1, not 30
          --crash     | NaN  | less than 1, not NaN
          --seeds     | 0    | --seeds must be at least 1
          --faults    | --crash=0.5 | takes none of
          """)
  void refusesBadOptions(String option, String value, String message) {
    Invocation run = sim(option, value);

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains(message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --churn     | 0,join,a~5,reboot,a          | line 2: the event "reboot"
          --churn     | 0,join~5,join,a              | line 1: expected time, event and peer
          --churn     | time,event,peer              | holds no rows
          --topics    | a~a.*                        | line 2:
          --audiences | gpu~gpu &                    | line 2:
          --audiences | {"filter":"a = 1"}           | line 1: expected the key "audience"
          --members   | {"name":"a","attributes":[]} | too few for --peers 100
          """)
  void namesTheFileAndLineOfBadInput(String option, String lines, String message)
      throws IOException {
    Invocation run = sim(option, file("input", lines.replace('~', '\n')));

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains("input").contains(message);
  }
}
