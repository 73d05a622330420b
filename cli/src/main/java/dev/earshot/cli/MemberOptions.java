package dev.earshot.cli;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** Who a subscription or an advertisement is. */
final class MemberOptions {
  @Option(names = "--name", description = "The member's name. Default: a generated one.")
  String name = "";

  @Option(
      names = "--attr",
      paramLabel = "ATTRIBUTE",
      description = "What audiences select it by, such as gpu or region=eu. Repeat for more.")
  List<String> attributes = new ArrayList<>();
}
