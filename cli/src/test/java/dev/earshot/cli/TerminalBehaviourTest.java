package dev.earshot.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.earshot.cli.terminal.ProgressIndicator;
import dev.earshot.cli.terminal.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

class TerminalBehaviourTest {
  private static final String ESCAPE = "\033";
  private static final Pattern EXAMPLE = Pattern.compile("^  (?:\\S.*[ (])?(earshot [^)]*)\\)?$");
  private static final Pattern WORD = Pattern.compile("'([^']*)'|(\\S+)");

  static Stream<String> commands() {
    return namesBelow(parser());
  }

  @ParameterizedTest
  @MethodSource("commands")
  void everyCommandsHelpHasExamplesThatParse(String command) {
    Invocation help = Invocation.of("", command.replace("earshot", "help").split(" ", -1));

    List<String> examples =
        help.out().stream()
            .dropWhile(line -> !line.startsWith("Example"))
            .flatMap(line -> EXAMPLE.matcher(line).results())
            .map(example -> example.group(1))
            .toList();
    assertThat(help.exitCode()).isZero();
    assertThat(examples).isNotEmpty().allMatch(example -> example.startsWith(command));
    for (String example : examples) {
      String[] args =
          WORD.matcher(example)
              .results()
              .skip(1)
              .map(word -> word.group(word.group(1) == null ? 2 : 1))
              .toArray(String[]::new);
      assertThat(parser().parseArgs(CommandRegistry.withHelpAsOption(args)).hasSubcommand())
          .isTrue();
    }
  }

  @Test
  void colourIsOnlyForATerminalThatWantsIt() {
    assertThat(Invocation.onTerminal(Map.of(), "pub", "--help").out().get(0)).contains(ESCAPE);
    assertThat(Invocation.onTerminal(Map.of(), "pubb").err()).contains(ESCAPE);

    for (String[] args : List.of(new String[] {"pub", "--help"}, new String[] {"pubb"})) {
      assertThat(
              List.of(
                  Invocation.of("", args),
                  Invocation.onTerminal(Map.of("NO_COLOR", "1"), args),
                  Invocation.onTerminal(Map.of("TERM", "dumb"), args)))
          .noneMatch(run -> run.toString().contains(ESCAPE));
    }
  }

  @Test
  void progressIsErasedBeforeOtherOutput() {
    var screen = new ByteArrayOutputStream();
    var terminal =
        new Terminal(InputStream.nullInputStream(), screen, screen, Map.of(), stream -> true);

    ProgressIndicator.during(
        terminal,
        () -> "Working",
        () -> {
          await().until(() -> screen.toString(UTF_8).contains("Working ("));
          terminal.print("result\n");
          return null;
        });

    assertThat(screen.toString(UTF_8)).contains("\r" + ESCAPE + "[Kresult\n");
  }

  @Test
  void aBugShowsItsStackTraceOnlyOnRequest() {
    assertThat(report(Map.of())).contains("a bug", "EARSHOT_DEBUG=1").hasLineCount(1);
    assertThat(report(Map.of("EARSHOT_DEBUG", "1"))).contains("\tat dev.earshot");
  }

  @Test
  void bashCompletesCommandsOptionsAndTopologies(@TempDir Path dir) throws Exception {
    Path script = Files.write(dir.resolve("script"), Invocation.of("", "completion").out());

    assertThat(complete(script, "st")).containsExactly("status");
    assertThat(complete(script, "members --aud")).containsExactly("--audience");
    assertThat(complete(script, "sim --switch-to con")).containsExactly("content");
    assertThat(complete(script, "space create s --topology to"))
        .containsExactlyInAnyOrder("torus", "topic-gossip");
  }

  @Test
  void theTrainingRunForAQuickStartSucceeds() throws Exception {
    assertThat(ClassDataSharingTrainer.run()).isTrue();
  }

  private static List<String> complete(Path script, String typed) throws Exception {
    String steps =
        """
        source "$1"; COMP_LINE="earshot $2"; COMP_WORDS=($COMP_LINE)
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _complete_earshot; printf '%s\\n' "${COMPREPLY[@]}"
        """;
    Process bash =
        new ProcessBuilder("bash", "-c", steps, "bash", script.toString(), typed).start();
    return new String(bash.getInputStream().readAllBytes(), UTF_8).lines().toList();
  }

  private static String report(Map<String, String> env) {
    var err = new ByteArrayOutputStream();
    new ErrorReporter(terminal(err, env)).failed(new IllegalStateException("a bug"));
    return err.toString(UTF_8);
  }

  private static Stream<String> namesBelow(CommandLine command) {
    return Stream.concat(
        Stream.of(command.getCommandSpec().qualifiedName()),
        command.getSubcommands().values().stream().flatMap(TerminalBehaviourTest::namesBelow));
  }

  private static CommandLine parser() {
    return Earshot.parser(terminal(OutputStream.nullOutputStream(), Map.of()), CommandRegistry.ALL);
  }

  private static Terminal terminal(OutputStream both, Map<String, String> env) {
    return new Terminal(InputStream.nullInputStream(), both, both, env, stream -> false);
  }
}
