package dev.earshot.cli;

import com.google.protobuf.ByteString;
import dev.earshot.cli.input.PayloadFile;
import dev.earshot.cli.terminal.TextColour;
import dev.earshot.client.EarshotClient;
import dev.earshot.files.TextFile;
import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.model.text.ApiJson;
import dev.earshot.model.text.OverlayJson;
import dev.earshot.model.text.TimeFormat;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code earshot pub}: publishes one message, or each line of standard input. */
@Command(
    name = "pub",
    description = "Publish a message, or each line that is piped in.",
    footer = {
      "",
      "Examples:",
      "  earshot pub reload --topic config --audience 'gpu & !canary' --wait",
      "  tail -f app.log | earshot pub --lines --topic logs.app"
    })
final class PublishCommand extends ClientCommand {
  @Parameters(arity = "0..1", paramLabel = "TEXT", description = "The payload.")
  @Nullable String text;

  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "Take the payload from a file; - is standard input.")
  @Nullable Path file;

  @Option(
      names = "--lines",
      description =
          "Publish each line of standard input, even if it is a terminal; and nothing if it has none.")
  boolean lines;

  @Option(
      names = "--topic",
      paramLabel = "TOPIC",
      description = "Such as orders.eu.paid. Default: the root.")
  String topic = "";

  @Option(
      names = "--audience",
      paramLabel = "AUDIENCE",
      description = "Who it is for, such as 'gpu & region=eu'. Default: everyone.")
  String audience = "";

  @Option(
      names = "--field",
      paramLabel = "K=V",
      description = "A field for filters. V is a JSON literal, or else a string.")
  List<String> fields = new ArrayList<>();

  @Option(names = "--header", paramLabel = "K=V", description = "A header.")
  List<String> headers = new ArrayList<>();

  @Option(
      names = "--id",
      paramLabel = "ID",
      description = "Your own id. Publishing it again delivers nothing new.")
  String id = "";

  @Option(names = "--content-type", paramLabel = "TYPE", description = "The payload's media type.")
  String contentType = "";

  @Option(
      names = "--retain",
      paramLabel = "DURATION",
      description = "Store it, and replay it for this long, such as 10m.")
  @Nullable String retain;

  @Option(names = "--ttl", paramLabel = "DURATION", description = "How long it may be delivered.")
  @Nullable String ttl;

  @Option(
      names = "--valid-from",
      paramLabel = "TIME",
      description = "Hold a retained message until then, such as 2030-01-31T12:00:00Z.")
  @Nullable String validFrom;

  @Option(names = "--priority", paramLabel = "0-9", description = "Higher goes first. Default: 4.")
  @Nullable Integer priority;

  @Option(
      names = "--preservation",
      paramLabel = "0-9",
      description = "A full queue drops the lowest first. Default: 4.")
  @Nullable Integer preservation;

  @Option(names = "--wait", description = "Wait for the receipt, and exit 1 unless it is complete.")
  boolean waits;

  @Option(
      names = "--timeout",
      paramLabel = "DURATION",
      description = "How long --wait waits. Default: 10s.")
  @Nullable String timeout;

  @Option(names = "--route", description = "With --wait: also show the hops it took. For admins.")
  boolean route;

  @Override
  public Integer call() throws IOException {
    PublishRequest request = request();
    try (EarshotClient client = connect()) {
      if (lines || (text == null && file == null && !route && !terminal().isTypedIn())) {
        var input = new LineReader(terminal().in(), InputLimit.PAYLOAD.max());
        if (lines || !input.isEmpty()) {
          return new LinePublisher(this, client, request).publish(input);
        }
      }
      PublishResponse response =
          withProgress(
              () -> waits ? "Waiting for the receipt" : "Publishing",
              () -> client.publish(request));
      report(response);
      return waits && !response.getComplete() ? FAILED : DONE;
    }
  }

  private PublishRequest request() throws IOException {
    if (lines && (text != null || file != null || route)) {
      throw Refusal.invalid(
          "--lines reads standard input, and takes none of TEXT, --file and --route");
    }
    if (!waits && (timeout != null || route)) {
      throw Refusal.invalid(
          (route ? "--route" : "--timeout") + " is about the receipt; add --wait");
    }
    PublishRequest.Builder request =
        PublishRequest.newBuilder()
            .setSpace(space())
            .setMessage(message())
            .setWait(waits)
            .setRoute(route);
    if (timeout != null) {
      request.setTimeout(OptionValueParser.timeout(timeout));
    }
    Message.Builder checked = request.getMessage().toBuilder();
    // The payloads will come from standard input, so there is none to check against the content
    // type yet.
    ValidatedMessage.of(
        (text == null && file == null ? checked.clearContentType() : checked).build(), () -> "");
    WaitOptions.of(waits, request.getTimeout());
    return request.build();
  }

  private Message message() throws IOException {
    Message.Builder message =
        Message.newBuilder()
            .setId(id)
            .setTopic(topic)
            .setAudience(audience)
            .setContentType(contentType)
            .setPayload(payload())
            .putAllHeaders(OptionValueParser.pairs("--header", headers))
            .putAllFields(OptionValueParser.fields(fields));
    if (retain != null) {
      message.setRetain(TimeFormat.parseDuration("--retain", retain));
    }
    if (ttl != null) {
      message.setTtl(TimeFormat.parseDuration("--ttl", ttl));
    }
    if (validFrom != null) {
      message.setValidFrom(TimeFormat.parseTime("--valid-from", validFrom));
    }
    if (priority != null) {
      message.setPriority(level("--priority", priority));
    }
    if (preservation != null) {
      message.setPreservation(level("--preservation", preservation));
    }
    return message.build();
  }

  /** The API's levels are unsigned, so a negative one would be refused as a huge one. */
  private static int level(String option, int level) {
    if (level < 0) {
      throw Refusal.invalid(option + " must be 0 to 9, not " + level);
    }
    return level;
  }

  private ByteString payload() throws IOException {
    if (file == null) {
      return ByteString.copyFromUtf8(text == null ? "" : text);
    }
    if (text != null) {
      throw Refusal.invalid("give the payload as TEXT or with --file, not both");
    }
    int max = InputLimit.PAYLOAD.max();
    boolean piped = file.toString().equals("-");
    byte[] bytes =
        piped
            ? TextFile.bytes("the payload on standard input", terminal().in(), max)
            : TextFile.bytes("the payload in " + file, file, max);
    return PayloadFile.of(
        piped ? "standard input" : file.toString(), bytes, contentType, this::note);
  }

  private void report(PublishResponse response) {
    String receipt = waits ? ", delivered to " + response.getDelivered() : "";
    boolean missed = waits && !response.getComplete();
    print(
        json(response),
        missed ? TextColour.WARNING : TextColour.GOOD,
        response.getDuplicate() ? "already published " : "published ",
        response.getId()
            + receipt
            + (missed ? SharedOutputText.INCOMPLETE : "")
            + SharedOutputText.hops(response.getRoute()));
  }

  Map<String, Object> json(PublishResponse response) {
    Map<String, Object> json = ApiJson.object("id", response.getId());
    if (waits) {
      json.put("delivered", response.getDelivered());
      json.put("complete", response.getComplete());
    }
    if (response.getDuplicate()) {
      json.put("duplicate", true);
    }
    if (response.hasRoute()) {
      json.put("route", OverlayJson.route(response.getRoute()));
    }
    return json;
  }
}
