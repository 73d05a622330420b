package dev.earshot.cli;

import dev.earshot.cli.terminal.TextColour;
import dev.earshot.client.Member;
import dev.earshot.client.PodLabels;
import dev.earshot.model.Refusal;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Mixin;

/**
 * The base of {@code sub} and {@code serve}, which are a member of a space for as long as they run.
 */
abstract class AbstractMemberCommand extends ClientCommand {
  @Mixin MemberOptions member;

  final Optional<PodLabels> podLabels() {
    try {
      return settings()
          .setting("--labels-file")
          .map(Path::of)
          .map(file -> PodLabels.in(file, new LabelChangePrinter()));
    } catch (IllegalArgumentException unreadable) {
      throw Refusal.invalid(String.valueOf(unreadable.getMessage()));
    }
  }

  private final class LabelChangePrinter implements PodLabels.Listener {
    @Override
    public void changed(Member changed, List<String> attributes) {
      note("attributes: " + (attributes.isEmpty() ? "none" : String.join(", ", attributes)));
    }

    @Override
    public void failed(String reason) {
      terminal().note(TextColour.WARNING, "warning: ", reason);
    }
  }
}
