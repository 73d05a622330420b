package dev.earshot.cli;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.EarshotException;
import dev.earshot.model.Refusal;
import dev.earshot.model.SpaceNameValidator;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code earshot space}, and its subcommands that create, find, change and remove spaces. */
@Command(
    name = "space",
    description = "Create, find, change and remove spaces.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      SpaceCommand.Create.class,
      SpaceCommand.Ls.class,
      SpaceCommand.Search.class,
      SpaceCommand.Info.class,
      SpaceCommand.Change.class,
      GrantCommands.Give.class,
      GrantCommands.Revoke.class,
      SpaceCommand.Remove.class,
    },
    footer = {"", "Example:", "  earshot space create fleet --group prod/eu --property log=debug"})
final class SpaceCommand {
  @Mixin ConnectionOptions connectionOptions;

  /** A command about one space, which is named as a parameter or with {@code --space}. */
  abstract static class OnOneSpace extends ClientCommand {
    @Parameters(
        arity = "0..1",
        paramLabel = "NAME",
        description = "Lower-case letters, digits and -.")
    @Nullable String name;

    final String name() {
      if (name != null) {
        SpaceNameValidator.check(name);
        return name;
      }
      if (ConnectionOptions.find("--space", spec).isEmpty()) {
        throw Refusal.invalid("name the space: `" + spec.qualifiedName() + " NAME`");
      }
      return space();
    }
  }

  @Command(
      name = "create",
      description = "Create a space. Returns once every peer can use it.",
      footer = {
        "",
        "Example:",
        "  earshot space create fleet --topology content --group prod/eu --keyword gpus"
      })
  static final class Create extends OnOneSpace {
    @Mixin SpaceOptions settings;

    @Override
    public Integer call() {
      Space.Builder wanted = Space.newBuilder().setName(name());
      settings.applyTo(wanted);
      try (EarshotClient client = connect()) {
        Space space =
            withProgress(
                () -> "Waiting for the peers to join",
                () -> client.spaces().create(wanted.build()));
        print(ApiJson.space(space), "created " + SpaceFormatter.line(space));
        return DONE;
      }
    }
  }

  @Command(
      name = "ls",
      description = "List the spaces in a group and below it.",
      footer = {"", "Example:", "  earshot space ls prod"})
  static final class Ls extends ClientCommand {
    @Parameters(arity = "0..1", paramLabel = "GROUP", description = "Default: all spaces.")
    String group = "";

    @Override
    public Integer call() {
      try (EarshotClient client = connect()) {
        for (Space space : client.spaces().list(group, true).getSpacesList()) {
          print(ApiJson.space(space), SpaceFormatter.line(space));
        }
        return DONE;
      }
    }
  }

  @Command(
      name = "search",
      description = "Find spaces by name, group and keywords.",
      footer = {"", "Example:", "  earshot space search gpus eu"})
  static final class Search extends ClientCommand {
    @Parameters(arity = "1..*", paramLabel = "WORD", description = "Each must occur.")
    List<String> words = new ArrayList<>();

    @Override
    public Integer call() {
      try (EarshotClient client = connect()) {
        List<Space> found = client.spaces().search(String.join(" ", words));
        found.forEach(space -> print(ApiJson.space(space), SpaceFormatter.line(space)));
        if (found.isEmpty()) {
          note("no space matches");
        }
        return DONE;
      }
    }
  }

  @Command(
      name = "info",
      description = "Show a space and its peers.",
      footer = {"", "Example:", "  earshot space info fleet"})
  static final class Info extends OnOneSpace {
    @Override
    public Integer call() {
      String wanted = name == null ? space() : name();
      try (EarshotClient client = connect()) {
        Space space = client.spaces().get(wanted);
        List<PeerInfo> peers = peersIfAllowed(client, wanted);
        print(SpaceFormatter.json(space, peers), SpaceFormatter.details(space, peers));
        return DONE;
      }
    }

    private List<PeerInfo> peersIfAllowed(EarshotClient client, String space) {
      try {
        return client.spaces().peers(space);
      } catch (EarshotException failure) {
        if (failure.code() != Status.Code.PERMISSION_DENIED) {
          throw failure;
        }
        note("only the space's admins see its peers");
        return List.of();
      }
    }
  }

  @Command(
      name = "set",
      description = "Change a running space. What is not named stays.",
      footer = {"", "Example:", "  earshot space set fleet --property log=debug --topology torus"})
  static final class Change extends OnOneSpace {
    @Mixin SpaceOptions settings;

    @Option(names = "--unset", paramLabel = "K", description = "Remove a property.")
    List<String> unset = new ArrayList<>();

    @Override
    public Integer call() {
      Space.Builder wanted = Space.newBuilder().setName(name());
      List<String> fields = settings.applyTo(wanted);
      if (!unset.isEmpty() && !fields.contains("properties")) {
        fields.add("properties");
      }
      if (fields.isEmpty()) {
        throw Refusal.invalid("nothing to change; see `earshot space set --help`");
      }
      try (EarshotClient client = connect()) {
        if (fields.contains("properties")) {
          // The copy carries the space's revision, so a concurrent change fails this one and is not
          // overwritten.
          wanted = client.spaces().get(wanted.getName()).toBuilder();
          unset.forEach(wanted::removeProperties);
          settings.applyTo(wanted);
        }
        Space changed = wanted.build();
        Space space =
            withProgress(
                () -> "Waiting for the peers to follow",
                () -> client.spaces().update(changed, fields));
        print(ApiJson.space(space), "changed " + SpaceFormatter.line(space));
        return DONE;
      }
    }
  }

  @Command(
      name = "rm",
      description = "Delete a space. Its members end, and are told why.",
      footer = {"", "Example:", "  earshot space rm fleet"})
  static final class Remove extends OnOneSpace {
    @Override
    public Integer call() {
      String spaceName = name();
      try (EarshotClient client = connect()) {
        client.spaces().delete(spaceName);
        print(ApiJson.object("name", spaceName, "deleted", true), "deleted " + spaceName);
        return DONE;
      }
    }
  }
}
