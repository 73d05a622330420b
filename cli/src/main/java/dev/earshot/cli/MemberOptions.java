package dev.earshot.cli;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give a subscription or an advertisement its name and attributes. */
final class MemberOptions {
  @Option(
      names = "--name",
      paramLabel = "NAME",
      description = "The member's name. Default: a generated one.")
  String name = "";

  @Option(
      names = "--attr",
      paramLabel = "ATTRIBUTE",
      description = "What audiences select it by, such as gpu or region=eu. Repeat for more.")
  List<String> attributes = new ArrayList<>();

  @Option(
      names = "--labels-file",
      paramLabel = "FILE",
      description =
          "More attributes: a pod's labels from the downward API, followed as they change. Default: EARSHOT_LABELS_FILE.")
  @Nullable String labelsFile;
}
