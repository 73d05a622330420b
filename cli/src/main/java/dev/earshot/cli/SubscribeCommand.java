package dev.earshot.cli;

import dev.earshot.cli.json.Json;
import dev.earshot.cli.terminal.OutputClosedException;
import dev.earshot.cli.terminal.TextColour;
import dev.earshot.client.EarshotClient;
import dev.earshot.client.PodLabels;
import dev.earshot.client.Subscription;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.Overflow;
import dev.earshot.v1.SubscribeRequest;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code earshot sub}: subscribes, and prints events as they arrive. */
@Command(
    name = "sub",
    description = "Print messages as they arrive. Resumes by itself when its peer is lost.",
    footer = {
      "",
      "Example:",
      "  earshot sub --topic config --attr gpu --attr region=eu --from earliest"
    })
final class SubscribeCommand extends AbstractMemberCommand {
  @Option(
      names = "--topic",
      paramLabel = "TOPIC",
      description = "This topic and all below it; * stands for one segment.")
  String topic = "";

  @Option(names = "--exact", description = "Leave out the topics below.")
  boolean exact;

  @Option(
      names = "--filter",
      paramLabel = "FILTER",
      description = "Such as 'kind = \"gpu\" and load < 0.5'.")
  String filter = "";

  @Option(
      names = "--from",
      paramLabel = "earliest|CURSOR",
      description = "Replay retained messages from there.")
  String from = "";

  @Option(
      names = "--overflow",
      paramLabel = "drop|block",
      description = "When reading too slowly: lose live messages (default), or slow publishers.")
  String overflow = "drop";

  @Option(names = "--count", paramLabel = "N", description = "Stop after N messages.")
  @Nullable Long count;

  private final AtomicLong printed = new AtomicLong();
  private final CompletableFuture<Void> finished = new CompletableFuture<>();

  @Override
  public Integer call() {
    SubscribeRequest request = request();
    Optional<PodLabels> labels = podLabels();
    try (EarshotClient client = connect()) {
      return StopSignalHandler.during(
          () -> follow(client, request, labels), () -> count == null ? DONE : FAILED);
    }
  }

  private SubscribeRequest request() {
    if (count != null && count < 1) {
      throw Refusal.invalid("--count must be at least 1, not " + count);
    }
    SubscribeRequest request =
        SubscribeRequest.newBuilder()
            .setSpace(space())
            .setName(member.name)
            .addAllAttributes(member.attributes)
            .setTopic(topic)
            .setExact(exact)
            .setFilter(filter)
            .setFrom(from)
            .setOverflow(
                switch (overflow) {
                  case "drop" -> Overflow.OVERFLOW_DROP;
                  case "block" -> Overflow.OVERFLOW_BLOCK;
                  default ->
                      throw Refusal.invalid("--overflow is drop or block, not '" + overflow + "'");
                })
            .build();
    ValidatedSubscribeRequest.of(request);
    return request;
  }

  private int follow(EarshotClient client, SubscribeRequest request, Optional<PodLabels> labels) {
    Subscription subscription =
        labels.isPresent()
            ? client.subscribe(request, labels.get(), this::handle)
            : client.subscribe(request, this::handle);
    await(CompletableFuture.anyOf(finished, subscription.ended()));
    return DONE;
  }

  private void handle(Event event) {
    if (finished.isDone()) {
      return;
    }
    try {
      if (wantsJson()) {
        printJson(line(event));
      } else if (event.hasMessage()) {
        String topic = event.getMessage().getTopic();
        terminal()
            .printLine(
                TextColour.NAME,
                topic.isEmpty() ? "" : "[" + topic + "] ",
                describe(event.getMessage()));
      } else {
        noteEvent(event);
      }
    } catch (OutputClosedException closed) {
      finished.completeExceptionally(closed);
    }
    if (event.hasMessage() && count != null && printed.incrementAndGet() == count) {
      finished.complete(null);
    }
  }

  private static Map<String, Object> line(Event event) {
    Map<String, Object> line = ApiJson.object("event", ApiJson.kind(event));
    if (event.hasReady()) {
      line.put("ready", true);
    }
    line.putAll(ApiJson.data(event));
    line.put("cursor", event.getCursor());
    return line;
  }

  private static String describe(Message message) {
    StringBuilder line = new StringBuilder();
    line.append(
        message.getPayload().isValidUtf8()
            ? message.getPayload().toStringUtf8()
            : "(" + message.getPayload().size() + " bytes; --json shows them)");
    if (message.getFieldsCount() > 0) {
      line.append(message.getPayload().isEmpty() ? "" : " ");
      line.append(Json.write(ApiJson.fields(new TreeMap<>(message.getFieldsMap()))));
    }
    return line.toString();
  }

  private void noteEvent(Event event) {
    if (event.hasReady()) {
      terminal()
          .note(
              TextColour.GOOD,
              "ready: ",
              event.getReady().getName() + " on " + event.getReady().getPeer());
    } else if (event.hasGap()) {
      terminal()
          .note(
              TextColour.WARNING,
              "gap (" + ApiJson.reason(event.getGap()) + "): ",
              event.getGap().getDetail());
    } else {
      note("config: " + Json.write(new TreeMap<>(event.getConfig().getPropertiesMap())));
    }
  }
}
