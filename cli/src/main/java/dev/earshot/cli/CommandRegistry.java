package dev.earshot.cli;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

/** The commands, in the order in which help lists them. */
final class CommandRegistry {
  static final List<Class<?>> ALL =
      List.of(
          DemoCommand.class,
          UpCommand.class,
          PublishCommand.class,
          SubscribeCommand.class,
          ServeCommand.class,
          QueryCommand.class,
          MembersCommand.class,
          StatusCommand.class,
          SpaceCommand.class,
          SimCommand.class,
          CompletionCommand.class);

  private CommandRegistry() {}

  /**
   * The one command that the arguments start with, or else all. Picocli is slow to set up each
   * command.
   */
  static List<Class<?>> neededFor(String[] args) {
    String first = Arrays.stream(args).filter(arg -> !arg.equals("--json")).findFirst().orElse("");
    for (Class<?> command : ALL) {
      if (command.getAnnotation(Command.class).name().equals(first)) {
        return List.of(command);
      }
    }
    return ALL;
  }

  /** Turns {@code help space ls} into {@code space ls --help}. */
  static String[] withHelpAsOption(String[] args) {
    return args.length > 0 && args[0].equals("help")
        ? Stream.concat(Arrays.stream(args).skip(1), Stream.of("--help")).toArray(String[]::new)
        : args;
  }
}
