package dev.earshot.runtime.access;

import static dev.earshot.v1.Permission.PERMISSION_ADMIN;
import static dev.earshot.v1.Permission.PERMISSION_ADVERTISE;
import static dev.earshot.v1.Permission.PERMISSION_SUBSCRIBE;
import static java.util.stream.Collectors.toMap;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.text.GrantRules;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Permission;
import dev.earshot.v1.Space;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides what a caller may do. It uses the grants in the last catalogue of spaces that the peer
 * received, and so works while the space directory is down. To a caller without a grant, a space
 * that exists looks like one that does not.
 */
public final class AccessControl {
  private static final long EXPIRY_CHECK_MILLIS = 500;
  private static final SpaceGrants NONE = new SpaceGrants(List.of());

  private final boolean authenticates;
  private final WildcardPatterns admins;
  private final Counter denials;
  private final CredentialExpiryWatch streams = new CredentialExpiryWatch();
  private final SetMultimap<String, Permit> permits = HashMultimap.create();
  private List<Space> catalogue = List.of();

  /** The subjects of all grants. */
  private WildcardPatterns grantees = new WildcardPatterns(List.of());

  private Runnable onNewGrants = () -> {};

  /** Null until the first catalogue has come. */
  private @Nullable Map<String, SpaceGrants> bySpace;

  public AccessControl(AccessSettings rules, PeerEventLoop loop, MeterRegistry registry) {
    authenticates = rules.authenticates();
    admins =
        new WildcardPatterns(
            Stream.concat(Stream.of(Caller.CLUSTER), rules.admins().stream()).toList());
    denials =
        Counter.builder("earshot.auth.denials")
            .description("Requests that no grant allowed")
            .register(registry);
    loop.every(EXPIRY_CHECK_MILLIS, streams::endExpired);
  }

  /** Takes a new catalogue's grants, and ends the streams that they no longer allow. */
  public void apply(List<Space> spaces) {
    Map<String, SpaceGrants> before = Objects.requireNonNullElse(bySpace, Map.of());
    Map<String, SpaceGrants> after = spaces.stream().collect(toMap(Space::getName, this::compiled));
    catalogue = spaces;
    bySpace = after;
    List<String> changed =
        Sets.union(before.keySet(), after.keySet()).stream()
            .filter(name -> !before.getOrDefault(name, NONE).equals(grants(name)))
            .toList();
    if (changed.isEmpty()) {
      return;
    }
    grantees =
        new WildcardPatterns(
            spaces.stream()
                .flatMap(space -> space.getGrantsList().stream())
                .map(Grant::getSubject)
                .toList());
    // The members of a deleted space are ended by its node, which says why.
    changed.stream()
        .filter(after::containsKey)
        .forEach(name -> List.copyOf(permits.get(name)).forEach(Permit::checkAgain));
    onNewGrants.run();
  }

  /**
   * Returns the same object while the grants are unchanged, so that members are not checked again
   * needlessly.
   */
  private SpaceGrants compiled(Space space) {
    SpaceGrants before = grants(space.getName());
    return before.all().equals(space.getGrantsList())
        ? before
        : new SpaceGrants(space.getGrantsList());
  }

  /** Runs the task whenever the grants of some space have changed. */
  public void onNewGrants(Runnable task) {
    onNewGrants = task;
  }

  /** Whether the caller is an admin, or has a grant in some space. */
  public boolean hasAnyAccess(Caller caller) {
    return isUnrestricted(caller) || (!caller.isAnonymous() && grantees.matches(caller.subject()));
  }

  /**
   * Throws unless {@link #hasAnyAccess}. An issuer may give anyone a token, so a token alone must
   * not earn a share of the peer's resources.
   */
  public void checkAnyAccess(Caller caller) {
    if (!hasAnyAccess(caller)) {
      refuse(forbidden(caller, "use this cluster, as no space has a grant for it"));
    }
  }

  public void check(Caller caller, String space, Permission permission) {
    refuse(caller.credential().whyInvalid());
    checkGrant(caller, space, permission);
  }

  /**
   * Checks only the grant. It is for a request within a stream, whose credential {@link #watch}
   * looks after.
   */
  public void checkGrant(Caller caller, String space, Permission permission) {
    refuse(denial(caller, space, permission, List.of()));
  }

  /**
   * Whether the caller is an admin of the space. Unlike a check, this does not count as a denial.
   */
  public boolean administers(Caller caller, String space) {
    return caller.credential().whyInvalid() == null
        && denial(caller, space, PERMISSION_ADMIN, List.of()) == null;
  }

  /** Any grant lets a caller read a space's definition. */
  public void checkRead(Caller caller, String space) {
    refuse(caller.credential().whyInvalid());
    if (!isUnrestricted(caller)
        && (caller.isAnonymous() || grants(space).applyingTo(caller.subject()).isEmpty())) {
      refuse(forbidden(caller, space, "see"));
    }
  }

  public void checkCreate(Caller caller) {
    refuse(caller.credential().whyInvalid());
    if (!isUnrestricted(caller)) {
      refuse(
          new Refusal(
              Refusal.Kind.FORBIDDEN,
              "\"%s\" may not create spaces; only those in earshot.auth.admins may"
                  .formatted(caller.subject())));
    }
  }

  /**
   * A first check of a member update. Only the member's own peer knows its owner and kind, and
   * decides in {@link Permit#approves}.
   */
  public void checkUpdate(Caller caller, String space, List<String> attributes) {
    refuse(caller.credential().whyInvalid());
    Refusal asSubscriber = denial(caller, space, PERMISSION_SUBSCRIBE, attributes);
    Refusal asAdvertiser = denial(caller, space, PERMISSION_ADVERTISE, attributes);
    if (asSubscriber != null && asAdvertiser != null) {
      boolean advertises = grants(space).gives(caller.subject(), PERMISSION_ADVERTISE);
      refuse(advertises ? asAdvertiser : asSubscriber);
    }
  }

  /**
   * Checks a member or a query now, and again whenever grants change. If it loses its permission,
   * {@code end} is called, and must close the permit.
   */
  public Permit open(
      Caller caller,
      String space,
      Permission permission,
      List<String> attributes,
      Consumer<Refusal> end) {
    refuse(caller.credential().whyInvalid());
    refuse(denial(caller, space, permission, attributes));
    return new Permit(caller, space, permission, attributes, end);
  }

  /**
   * Calls {@code end} when the caller's credential expires or is revoked. Run the result to stop
   * watching.
   */
  public Runnable watch(Caller caller, Consumer<Refusal> end) {
    return caller.isAnonymous() ? () -> {} : streams.add(caller, end);
  }

  /** As much of a space as the caller may see. Only its admins see others' grants. */
  public Optional<Space> shown(Caller caller, Space space) {
    if (isUnrestricted(caller)) {
      return Optional.of(space);
    }
    SpaceGrants grants = compiled(space);
    List<Grant> own = caller.isAnonymous() ? List.of() : grants.applyingTo(caller.subject());
    if (own.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        grants.gives(caller.subject(), PERMISSION_ADMIN)
            ? space
            : space.toBuilder().clearGrants().addAllGrants(own).build());
  }

  /** The groups that contain, at any depth, a space that the caller may see. */
  public List<String> shownGroups(Caller caller, List<String> groups) {
    if (isUnrestricted(caller)) {
      return groups;
    }
    if (caller.isAnonymous()) {
      return List.of();
    }
    List<String> visiblePaths =
        catalogue.stream()
            .filter(space -> !grants(space.getName()).applyingTo(caller.subject()).isEmpty())
            .map(space -> space.getGroup() + "/")
            .toList();
    return groups.stream()
        .filter(group -> visiblePaths.stream().anyMatch(path -> path.startsWith(group + "/")))
        .toList();
  }

  private boolean isUnrestricted(Caller caller) {
    return caller.isAnonymous() ? !authenticates : admins.matches(caller.subject());
  }

  private SpaceGrants grants(String space) {
    return bySpace == null ? NONE : bySpace.getOrDefault(space, NONE);
  }

  private @Nullable Refusal denial(
      Caller caller, String space, Permission permission, List<String> attributes) {
    if (isUnrestricted(caller)) {
      return null;
    }
    SpaceGrants grants = grants(space);
    if (caller.isAnonymous() || !grants.gives(caller.subject(), permission)) {
      String verb =
          permission == PERMISSION_ADMIN ? "administer" : GrantRules.name(permission) + " in";
      return forbidden(caller, space, verb);
    }
    Predicate<String> claimable = grants.claimable(caller.subject(), permission);
    for (String attribute : Attributes.of(attributes).asList()) {
      if (!claimable.test(attribute)) {
        return forbidden(caller, space, "claim the attribute \"" + attribute + "\" in");
      }
    }
    return null;
  }

  private Refusal forbidden(Caller caller, String space, String action) {
    InputLimit.NAME.check(space);
    return forbidden(caller, action + " space \"" + space + "\"");
  }

  private Refusal forbidden(Caller caller, String action) {
    if (caller.isAnonymous()) {
      return new Refusal(Refusal.Kind.UNAUTHENTICATED, "this peer needs credentials");
    }
    if (bySpace == null) {
      return Refusal.unavailable("this peer has not yet had the grants from space-directory");
    }
    return new Refusal(
        Refusal.Kind.FORBIDDEN, "\"%s\" may not %s".formatted(caller.subject(), action));
  }

  private void refuse(@Nullable Refusal refusal) {
    if (refusal != null) {
      if (refusal.kind() == Refusal.Kind.FORBIDDEN) {
        denials.increment();
      }
      throw refusal;
    }
  }

  /** The permission of one open member or query, which can be withdrawn while it runs. */
  public final class Permit {
    private final Caller owner;
    private final String space;
    private final Permission permission;
    private final Consumer<Refusal> end;
    private final Runnable unwatch;
    private List<String> attributes;

    private Permit(
        Caller owner,
        String space,
        Permission permission,
        List<String> attributes,
        Consumer<Refusal> end) {
      this.owner = owner;
      this.space = space;
      this.permission = permission;
      this.attributes = attributes;
      this.end = end;
      unwatch = watch(owner, end);
      if (!isUnrestricted(owner)) {
        permits.put(space, this);
      }
    }

    /**
     * A member may be updated by its owner or an admin, and only to attributes that its owner may
     * claim.
     */
    public boolean approves(String updater, Attributes wanted) {
      boolean entitled =
          owner.isAnonymous()
              || updater.equals(owner.subject())
              || (!updater.isEmpty()
                  && (admins.matches(updater) || grants(space).gives(updater, PERMISSION_ADMIN)));
      return entitled && denial(owner, space, permission, wanted.asList()) == null;
    }

    public void updated(Attributes claimed) {
      attributes = claimed.asList();
    }

    public void close() {
      unwatch.run();
      permits.remove(space, this);
    }

    private void checkAgain() {
      Refusal denial = denial(owner, space, permission, attributes);
      if (denial != null) {
        end.accept(denial);
      }
    }
  }
}
