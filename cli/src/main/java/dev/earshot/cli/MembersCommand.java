package dev.earshot.cli;

import dev.earshot.cli.terminal.TextColour;
import dev.earshot.client.EarshotClient;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Audience;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.ListMembersRequest;
import dev.earshot.v1.ListMembersResponse;
import dev.earshot.v1.MemberInfo;
import dev.earshot.v1.MemberKind;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code earshot members}: lists or counts the members that a message or a query would reach. */
@Command(
    name = "members",
    description = "Show who would get a message or a query, without sending it.",
    footer = {
      "",
      "Examples:",
      "  earshot members --audience 'gpu & !canary'",
      "  earshot members --topic config --field level=3 --count-only"
    })
final class MembersCommand extends ClientCommand {
  private static final int MAX_LIMIT = 10_000;

  @Option(
      names = "--audience",
      paramLabel = "AUDIENCE",
      description = "Such as 'gpu & region=eu'. Default: everyone.")
  String audience = "";

  @Option(
      names = "--topic",
      paramLabel = "TOPIC",
      description = "Only the subscriptions that cover a message on it.")
  @Nullable String topic;

  @Option(
      names = "--field",
      paramLabel = "K=V",
      description = "Only the subscriptions whose filter accepts these fields. Repeat for more.")
  List<String> fields = new ArrayList<>();

  @Option(
      names = "--query",
      paramLabel = "FILTER",
      description = "Only the advertisements that this query would ask; '' is all of them.")
  @Nullable String query;

  @Option(
      names = "--count-only",
      description =
          "Only count the subscriptions, or the advertisements of --query. Needs no admin.")
  boolean countOnly;

  @Option(names = "--limit", paramLabel = "N", description = "List at most N. Default: 1000.")
  int limit = 1_000;

  @Option(
      names = "--timeout",
      paramLabel = "DURATION",
      description = "When to give up. Default: 10s.")
  String timeout = "10s";

  @Override
  public Integer call() {
    ListMembersRequest request = request();
    try (EarshotClient client = connect()) {
      ListMembersResponse found =
          withProgress(() -> "Asking the peers", () -> client.spaces().members(request));
      List<MemberInfo> members = found.getMembersList();
      var names = TableColumn.of(members.stream().map(MemberInfo::getName));
      var peers = TableColumn.of(members.stream().map(MemberInfo::getPeer));
      var interests = TableColumn.of(members.stream().map(MembersCommand::interest));
      for (MemberInfo member : members) {
        String rest =
            peers.pad(member.getPeer())
                + interests.pad(interest(member))
                + String.join(", ", member.getAttributesList());
        print(
            ApiJson.member(member),
            TextColour.NAME,
            names.pad(member.getName()),
            rest.stripTrailing());
      }
      printSummary(found);
      return found.getComplete() ? DONE : FAILED;
    }
  }

  private ListMembersRequest request() {
    if (limit < 1 || limit > MAX_LIMIT) {
      throw Refusal.invalid("--limit must be 1 to " + MAX_LIMIT + ", not " + limit);
    }
    if (query != null && (topic != null || !fields.isEmpty())) {
      throw Refusal.invalid(
          "--query asks for advertisements, and --topic and --field for subscriptions; choose one kind");
    }
    Audience.parse(audience);
    ListMembersRequest.Builder request =
        ListMembersRequest.newBuilder()
            .setSpace(space())
            .setAudience(audience)
            .setLimit(limit)
            .setCountOnly(countOnly)
            .setTimeout(OptionValueParser.timeout(timeout));
    if (topic != null) {
      request.setTopic(topic);
    }
    if (!fields.isEmpty()) {
      request.getFieldsBuilder().putAllValues(OptionValueParser.fields(fields));
    }
    if (query != null) {
      request.setQuery(query);
    } else if (countOnly) {
      request.setKind(MemberKind.MEMBER_KIND_SUBSCRIPTION);
    }
    return request.build();
  }

  private static String interest(MemberInfo member) {
    if (member.getKind() == MemberKind.MEMBER_KIND_ADVERTISEMENT) {
      return "answers queries";
    }
    String topic = member.getTopic().isEmpty() && member.getExact() ? "." : member.getTopic();
    return "subscribes"
        + (topic.isEmpty() ? "" : (member.getExact() ? " to exactly " : " to ") + topic)
        + (member.getFilter().isEmpty() ? "" : " where " + member.getFilter());
  }

  private void printSummary(ListMembersResponse found) {
    Map<String, Object> json = ApiJson.members(found);
    json.remove("members");
    boolean truncated = !countOnly && found.getTotal() > found.getMembersCount();
    print(
        json,
        found.getComplete() ? TextColour.GOOD : TextColour.WARNING,
        SharedOutputText.count(found.getTotal(), "member"),
        (truncated ? "; the first " + found.getMembersCount() + " are listed (see --limit)" : "")
            + (found.getComplete() ? "" : SharedOutputText.INCOMPLETE)
            + SharedOutputText.listing("unreachable peers", found.getUnreachableList()));
  }
}
