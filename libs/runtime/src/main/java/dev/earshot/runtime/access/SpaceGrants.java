package dev.earshot.runtime.access;

import dev.earshot.v1.Grant;
import dev.earshot.v1.Permission;
import java.util.List;
import java.util.function.Predicate;

/** One space's grants, with their patterns compiled for matching. */
final class SpaceGrants {
  private record Rule(Grant grant, WildcardPatterns subjects, WildcardPatterns attributes) {
    static Rule of(Grant grant) {
      List<String> attributes =
          grant.hasAttributes() ? grant.getAttributes().getPatternsList() : List.of("*");
      return new Rule(
          grant,
          new WildcardPatterns(List.of(grant.getSubject())),
          new WildcardPatterns(attributes));
    }

    boolean gives(String subject, Permission permission) {
      List<Permission> given = grant.getPermissionsList();
      return subjects.matches(subject)
          && (given.contains(permission) || given.contains(Permission.PERMISSION_ADMIN));
    }
  }

  private final List<Grant> grants;
  private final List<Rule> rules;

  SpaceGrants(List<Grant> grants) {
    this.grants = grants;
    rules = grants.stream().map(Rule::of).toList();
  }

  List<Grant> all() {
    return grants;
  }

  boolean gives(String subject, Permission permission) {
    return rules.stream().anyMatch(rule -> rule.gives(subject, permission));
  }

  /** Which attributes the subject may claim. Only the grants that give this permission count. */
  Predicate<String> claimable(String subject, Permission permission) {
    List<WildcardPatterns> allowed =
        rules.stream()
            .filter(rule -> rule.gives(subject, permission))
            .map(Rule::attributes)
            .toList();
    return attribute -> allowed.stream().anyMatch(patterns -> patterns.matches(attribute));
  }

  List<Grant> applyingTo(String subject) {
    return rules.stream()
        .filter(rule -> rule.subjects().matches(subject))
        .map(Rule::grant)
        .toList();
  }
}
