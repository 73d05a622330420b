package dev.earshot.cli;

import dev.earshot.client.EarshotClient;
import dev.earshot.model.Refusal;
import dev.earshot.model.text.ApiJson;
import dev.earshot.model.text.GrantRules;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Space;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code space grant} and {@code space revoke}. */
final class GrantCommands {
  private GrantCommands() {}

  abstract static class OnOneSubject extends SpaceCommand.OnOneSpace {
    @Option(
        names = "--subject",
        required = true,
        paramLabel = "PATTERN",
        description = "Such as 'system:serviceaccount:shop:*'.")
    String subject = "";

    /** Replaces the subject's grants. Fails if someone else changes the space meanwhile. */
    final int replaceGrants(List<Grant> replacement, String done) {
      String wanted = name();
      try (EarshotClient client = connect()) {
        Space before = client.spaces().get(wanted);
        List<Grant> grants = new ArrayList<>(before.getGrantsList());
        if (!grants.removeIf(grant -> grant.getSubject().equals(subject))
            && replacement.isEmpty()) {
          throw new Refusal(
              Refusal.Kind.NOT_FOUND,
              "no grant names \"%s\"; `earshot space info %s` lists them"
                  .formatted(subject, wanted));
        }
        grants.addAll(replacement);
        Space changed = before.toBuilder().clearGrants().addAllGrants(grants).build();
        print(ApiJson.space(client.spaces().update(changed, List.of("grants"))), done);
        return DONE;
      }
    }
  }

  @Command(
      name = "grant",
      description = "Let a subject use a space. Replaces its earlier grant.",
      footer = {
        "",
        "Example:",
        "  earshot space grant fleet --subject 'system:serviceaccount:shop:*' --allow publish,query"
      })
  static final class Give extends OnOneSubject {
    @Option(
        names = "--allow",
        required = true,
        split = ",",
        paramLabel = "PERMISSION",
        description = "Of publish, subscribe, query, advertise and admin.")
    List<String> permissions = new ArrayList<>();

    @Option(
        names = "--attr",
        paramLabel = "PATTERN",
        description = "Limits its members' attributes. Repeat for more; '' allows none.")
    List<String> attributes = new ArrayList<>();

    @Override
    public Integer call() {
      Grant.Builder wanted = Grant.newBuilder().setSubject(subject);
      permissions.forEach(permission -> wanted.addPermissions(GrantRules.permission(permission)));
      if (!attributes.isEmpty()) {
        wanted.setAttributes(
            GrantRules.limit(attributes.stream().filter(a -> !a.isEmpty()).toList()));
      }
      Grant grant = GrantRules.checked(wanted.build());
      return replaceGrants(List.of(grant), "granted " + SpaceFormatter.line(grant));
    }
  }

  @Command(
      name = "revoke",
      description = "Withdraw a grant. Members that relied on it end.",
      footer = {
        "",
        "Example:",
        "  earshot space revoke fleet --subject 'system:serviceaccount:shop:*'"
      })
  static final class Revoke extends OnOneSubject {
    @Override
    public Integer call() {
      return replaceGrants(List.of(), "revoked the grant to " + subject);
    }
  }
}
