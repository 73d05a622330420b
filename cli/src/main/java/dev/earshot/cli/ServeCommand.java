package dev.earshot.cli;

import dev.earshot.cli.input.CsvOptions;
import dev.earshot.cli.input.InMemoryQueryResponder;
import dev.earshot.cli.input.RecordFile;
import dev.earshot.cli.terminal.TextColour;
import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.client.PodLabels;
import dev.earshot.files.TextFile;
import dev.earshot.model.request.ValidatedAdvertiseRequest;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.Advertisement;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code earshot serve}: advertises a file's records, and answers queries until stopped. */
@Command(
    name = "serve",
    description = "Answer queries from a file, until stopped.",
    footer = {
      "",
      "Example:",
      "  earshot serve --records stock.csv --name warehouse-1 --attr region=eu"
    })
final class ServeCommand extends AbstractMemberCommand {
  @Mixin CsvOptions csv;

  @Option(
      names = "--records",
      required = true,
      paramLabel = "FILE",
      description = "JSON Lines, or CSV with a header row.")
  Path file = Path.of("");

  @Option(
      names = "--advertise",
      paramLabel = "FILTER",
      description = "What every record satisfies. Default: derived from the records.")
  @Nullable String advertised;

  @Override
  public Integer call() {
    InMemoryQueryResponder table =
        new InMemoryQueryResponder(RecordFile.read(TextFile.read(file, this::note), csv));
    if (table.records().isEmpty()) {
      note(file + " holds no records, so every answer will be empty");
    }
    Advertisement advertisement =
        Advertisement.newBuilder()
            .setSpace(space())
            .setName(member.name)
            .addAllAttributes(member.attributes)
            .setFilter(advertised != null ? advertised : table.describe().toString())
            .build();
    int outside =
        table.records().size()
            - table.matching(ValidatedAdvertiseRequest.of(advertisement).filter()).size();
    if (outside > 0) {
      note(outside + " of the records do not satisfy --advertise, so queries may miss them");
    }
    Optional<PodLabels> labels = podLabels();
    try (EarshotClient client = connect()) {
      return StopSignalHandler.during(
          () -> serve(client, advertisement, labels, table), () -> DONE);
    }
  }

  private int serve(
      EarshotClient client,
      Advertisement advertisement,
      Optional<PodLabels> labels,
      InMemoryQueryResponder table) {
    Member serving =
        labels.isPresent()
            ? client.advertise(advertisement, labels.get(), table)
            : client.advertise(advertisement, table);
    print(
        ApiJson.object("ready", true),
        TextColour.GOOD,
        "ready: ",
        "%s serves %d records on %s"
            .formatted(
                serving.ready().getName(), table.records().size(), serving.ready().getPeer()));
    await(serving.ended());
    return DONE;
  }
}
