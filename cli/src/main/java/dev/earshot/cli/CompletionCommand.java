package dev.earshot.cli;

import dev.earshot.model.text.ApiJson;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code earshot completion}: prints the shell completion script. */
@Command(
    name = "completion",
    description = "Print the script that lets bash or zsh complete commands and options.",
    footer = {"", "Example, also for ~/.bashrc or ~/.zshrc:", "  source <(earshot completion)"})
final class CompletionCommand extends Subcommand {
  /** Only validates the argument, since one script serves both shells. */
  enum Shell {
    bash,
    zsh
  }

  @Parameters(arity = "0..1", paramLabel = "SHELL", description = "bash or zsh. Default: both.")
  Shell shell = Shell.bash;

  @Override
  public Integer call() {
    String script = AutoComplete.bash("earshot", Earshot.parser(terminal(), CommandRegistry.ALL));
    print(ApiJson.object("script", script), script.stripTrailing());
    return DONE;
  }
}
