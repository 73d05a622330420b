package dev.earshot.cli;

import dev.earshot.cli.terminal.TextColour;
import dev.earshot.client.EarshotClient;
import dev.earshot.model.text.StatusJson;
import dev.earshot.v1.GetStatusResponse;
import dev.earshot.v1.Health;
import dev.earshot.v1.ServiceStatus;
import dev.earshot.v1.SpaceStatus;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

/** {@code earshot status}: prints the health of the services and spaces, with advice. */
@Command(
    name = "status",
    description = "Check the services and every space's overlay. Exits 1 if one is failing.",
    footer = {"", "Examples:", "  earshot status", "  earshot status --space fleet --json"})
final class StatusCommand extends ClientCommand {
  private static final TableColumn HEALTH = new TableColumn("repairing".length());

  @Override
  public Integer call() {
    String space = ConnectionOptions.find("--space", spec).isPresent() ? space() : "";
    try (EarshotClient client = connect()) {
      GetStatusResponse status = withProgress(() -> "Checking", () -> client.status(space));
      if (wantsJson()) {
        printJson(StatusJson.of(status));
      } else {
        printTable(status);
      }
      advise(status);
      return status.getHealthy() ? DONE : FAILED;
    }
  }

  private void printTable(GetStatusResponse status) {
    TableColumn names =
        TableColumn.of(
            Stream.concat(
                status.getServicesList().stream().map(ServiceStatus::getName),
                status.getSpacesList().stream().map(space -> "space " + space.getName())));
    for (ServiceStatus service : status.getServicesList()) {
      printRow(service.getHealth(), names.pad(service.getName()) + service.getDetail());
    }
    for (SpaceStatus space : status.getSpacesList()) {
      printRow(space.getHealth(), names.pad("space " + space.getName()) + describe(space));
    }
    terminal()
        .printLine(
            status.getHealthy() ? TextColour.GOOD : TextColour.BAD,
            status.getHealthy() ? "healthy" : "not healthy",
            ", as " + status.getPeer() + " finds it");
  }

  private void printRow(Health health, String rest) {
    TextColour colour =
        switch (health) {
          case HEALTH_OK -> TextColour.GOOD;
          case HEALTH_FAILING -> TextColour.BAD;
          default -> TextColour.WARNING;
        };
    terminal().printLine(colour, HEALTH.pad(StatusJson.word(health)), rest.stripTrailing());
  }

  private static String describe(SpaceStatus space) {
    String size =
        ", "
            + SharedOutputText.count(space.getPeers(), "peer")
            + ", "
            + SharedOutputText.count(space.getMembers(), "member");
    return space.getTopology()
        + (space.getPeers() > 0 ? size : "")
        + (space.getDetail().isEmpty() ? "" : "; " + space.getDetail())
        + SharedOutputText.listing("missing", space.getMissingList());
  }

  private void advise(GetStatusResponse status) {
    for (ServiceStatus service : status.getServicesList()) {
      if (service.getHealth() == Health.HEALTH_FAILING) {
        note(
            "Look at the log of %s, and start it again. Until then, %s."
                .formatted(service.getName(), loss(service)));
      }
    }
    status.getSpacesList().stream().flatMap(StatusCommand::advice).distinct().forEach(this::note);
  }

  private static String loss(ServiceStatus service) {
    return switch (service.getName()) {
      case "bootstrap-directory" -> "no peer can join a space";
      case "space-directory" -> "spaces cannot be listed or changed";
      case "sync-cache" -> "no message can be retained";
      default -> "what needs it fails";
    };
  }

  private static Stream<String> advice(SpaceStatus space) {
    return switch (space.getHealth()) {
      case HEALTH_FAILING ->
          Stream.of(
              space.getPeers() > 0
                  ? "Look at the missing peers and their network. An overlay lets go of a silent peer after the grace period."
                  : "Compare the peers' labels with `earshot space info "
                      + space.getName()
                      + "`, and look at their logs.");
      case HEALTH_REPAIRING ->
          Stream.of("Nothing is lost during a repair. Look again in a few seconds.");
      case HEALTH_UNCHECKED ->
          Stream.of(
              "To check a space that was left out, give --space, and with --peer one of its peers.");
      default -> Stream.empty();
    };
  }
}
