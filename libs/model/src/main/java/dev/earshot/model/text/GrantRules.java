package dev.earshot.model.text;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.v1.AttributeLimit;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Permission;
import java.text.Normalizer;
import java.util.List;
import java.util.Map;

/** Validates a space's access grants, and converts permissions to and from their names. */
public final class GrantRules {
  private static final List<Permission> PERMISSIONS =
      List.of(
          Permission.PERMISSION_PUBLISH,
          Permission.PERMISSION_SUBSCRIBE,
          Permission.PERMISSION_QUERY,
          Permission.PERMISSION_ADVERTISE,
          Permission.PERMISSION_ADMIN);

  private GrantRules() {}

  /** The grants in canonical form. Throws if one is malformed. */
  public static List<Grant> checked(List<Grant> grants) {
    InputLimit.GRANTS.check(grants.size());
    List<Grant> checked = grants.stream().map(GrantRules::checked).distinct().toList();
    checkCost(
        checked.stream()
            .flatMap(grant -> grant.getAttributes().getPatternsList().stream())
            .toList());
    return checked;
  }

  public static Grant checked(Grant grant) {
    String subject = grant.getSubject();
    InputLimit.SUBJECT.check(subject);
    if (subject.isBlank() || subject.chars().anyMatch(Character::isISOControl)) {
      throw Refusal.invalid("a grant's subject cannot be blank or hold a control character");
    }
    List<Permission> given = grant.getPermissionsList();
    if (given.isEmpty() || !PERMISSIONS.containsAll(given)) {
      throw Refusal.invalid("the grant to \"" + subject + "\" needs permissions from " + choice());
    }
    Grant.Builder checked =
        Grant.newBuilder()
            .setSubject(subject)
            .addAllPermissions(PERMISSIONS.stream().filter(given::contains).toList());
    if (grant.hasAttributes()) {
      List<String> patterns = grant.getAttributes().getPatternsList();
      InputLimit.ATTRIBUTES.check(patterns.size());
      checked.setAttributes(limit(patterns.stream().map(GrantRules::pattern).distinct().toList()));
    }
    return checked.build();
  }

  public static AttributeLimit limit(List<String> patterns) {
    return AttributeLimit.newBuilder().addAllPatterns(patterns).build();
  }

  public static Permission permission(String name) {
    return PERMISSIONS.stream()
        .filter(permission -> name(permission).equals(name))
        .findFirst()
        .orElseThrow(
            () -> Refusal.invalid("\"" + name + "\" is not a permission; choose from " + choice()));
  }

  public static String name(Permission permission) {
    return ApiJson.word(permission, "PERMISSION_");
  }

  public static List<String> names(List<Permission> permissions) {
    return permissions.stream().map(GrantRules::name).toList();
  }

  static Map<String, Object> json(Grant grant) {
    Map<String, Object> json =
        ApiJson.object(
            "subject", grant.getSubject(), "permissions", names(grant.getPermissionsList()));
    if (grant.hasAttributes()) {
      json.put("attributes", grant.getAttributes().getPatternsList());
    }
    return json;
  }

  /**
   * Bounds the cost of the patterns. A peer may have to match each against every attribute of every
   * member, on its one protocol thread.
   */
  private static void checkCost(List<String> patterns) {
    InputLimit.GRANT_PATTERNS.check(patterns.size());
    InputLimit.GRANT_STARS.check(
        patterns.stream().flatMapToInt(String::chars).filter(each -> each == '*').count());
    InputLimit.GRANT_INFIXES.check(
        patterns.stream()
            .mapToLong(each -> Math.max(0, each.lastIndexOf('*') - each.indexOf('*') - 1))
            .sum());
  }

  private static String pattern(String pattern) {
    InputLimit.ATTRIBUTE.check(pattern);
    if (pattern.isEmpty()) {
      throw Refusal.invalid("a grant has an empty attribute");
    }
    return Normalizer.normalize(pattern, Normalizer.Form.NFC);
  }

  private static String choice() {
    return String.join(", ", names(PERMISSIONS));
  }
}
