package dev.earshot.peer.access;

import static dev.earshot.v1.Permission.PERMISSION_ADMIN;
import static dev.earshot.v1.Permission.PERMISSION_ADVERTISE;
import static dev.earshot.v1.Permission.PERMISSION_SUBSCRIBE;
import static java.util.stream.Collectors.toMap;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import dev.earshot.model.Limit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.text.GrantRules;
import dev.earshot.peer.loop.Loop;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Permission;
import dev.earshot.v1.Space;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The one permission check. It goes by the last catalogue that the peer had, and so needs no
 * directory. To a caller without a grant, a space that exists looks like one that does not.
 */
@Singleton
public final class Access {
  private static final long LAPSE_CHECK_MILLIS = 500;
  private static final SpaceGrants NONE = new SpaceGrants(List.of());

  private final boolean authenticates;
  private final Patterns admins;
  private final Counter denials;
  private final OpenStreams streams = new OpenStreams();
  private final SetMultimap<String, Pass> passes = HashMultimap.create();
  private List<Space> catalogue = List.of();

  /** The subjects of all grants. */
  private Patterns grantees = new Patterns(List.of());

  private Runnable onNewGrants = () -> {};

  /** Null until the first catalogue has come. */
  private @Nullable Map<String, SpaceGrants> bySpace;

  Access(Rules rules, Loop loop, MeterRegistry registry) {
    authenticates = rules.authenticates();
    admins =
        new Patterns(Stream.concat(Stream.of(Caller.CLUSTER), rules.admins().stream()).toList());
    denials =
        Counter.builder("earshot.auth.denials")
            .description("Requests that no grant allowed")
            .register(registry);
    loop.every(LAPSE_CHECK_MILLIS, streams::endLapsed);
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
        new Patterns(
            spaces.stream()
                .flatMap(space -> space.getGrantsList().stream())
                .map(Grant::getSubject)
                .toList());
    // The members of a deleted space are ended by its node, which says why.
    changed.stream()
        .filter(after::containsKey)
        .forEach(name -> List.copyOf(passes.get(name)).forEach(Pass::checkAgain));
    onNewGrants.run();
  }

  /** The same object while the grants are unchanged, so that no member is checked again. */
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
  public boolean isWelcome(Caller caller) {
    return isUnrestricted(caller) || (!caller.isAnonymous() && grantees.matches(caller.subject()));
  }

  /** An issuer may give a token to anyone, so a token alone earns none of the peer's resources. */
  public void checkWelcome(Caller caller) {
    if (!isWelcome(caller)) {
      refuse(forbidden(caller, "use this cluster, as no space has a grant for it"));
    }
  }

  public void check(Caller caller, String space, Permission permission) {
    refuse(caller.credential().lapse());
    checkGrant(caller, space, permission);
  }

  /** For a request within a stream, whose credential {@link #watch} looks after. */
  public void checkGrant(Caller caller, String space, Permission permission) {
    refuse(denial(caller, space, permission, List.of()));
  }

  /** Unlike a check, this counts no denial. */
  public boolean administers(Caller caller, String space) {
    return caller.credential().lapse() == null
        && denial(caller, space, PERMISSION_ADMIN, List.of()) == null;
  }

  /** Any grant lets a caller read a space's definition. */
  public void checkRead(Caller caller, String space) {
    refuse(caller.credential().lapse());
    if (!isUnrestricted(caller)
        && (caller.isAnonymous() || grants(space).applyingTo(caller.subject()).isEmpty())) {
      refuse(forbidden(caller, space, "see"));
    }
  }

  public void checkCreate(Caller caller) {
    refuse(caller.credential().lapse());
    if (!isUnrestricted(caller)) {
      refuse(
          new Refusal(
              Refusal.Kind.FORBIDDEN,
              "\"%s\" may not create spaces; only those in earshot.auth.admins may"
                  .formatted(caller.subject())));
    }
  }

  /** Whose member it is, and of which kind, only its own peer knows: see {@link Pass#approves}. */
  public void checkUpdate(Caller caller, String space, List<String> attributes) {
    refuse(caller.credential().lapse());
    Refusal asSubscriber = denial(caller, space, PERMISSION_SUBSCRIBE, attributes);
    Refusal asAdvertiser = denial(caller, space, PERMISSION_ADVERTISE, attributes);
    if (asSubscriber != null && asAdvertiser != null) {
      boolean advertises = grants(space).gives(caller.subject(), PERMISSION_ADVERTISE);
      refuse(advertises ? asAdvertiser : asSubscriber);
    }
  }

  /** Checks a member or a query, now and until the pass is closed, which {@code end} must do. */
  public Pass open(
      Caller caller,
      String space,
      Permission permission,
      List<String> attributes,
      Consumer<Refusal> end) {
    refuse(caller.credential().lapse());
    refuse(denial(caller, space, permission, attributes));
    return new Pass(caller, space, permission, attributes, end);
  }

  /** Calls {@code end} when the caller's credential lapses, until the result has been run. */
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

  /** Those of the groups that have a space in or below them that the caller may see. */
  public List<String> shownGroups(Caller caller, List<String> groups) {
    if (isUnrestricted(caller)) {
      return groups;
    }
    if (caller.isAnonymous()) {
      return List.of();
    }
    List<String> inhabited =
        catalogue.stream()
            .filter(space -> !grants(space.getName()).applyingTo(caller.subject()).isEmpty())
            .map(space -> space.getGroup() + "/")
            .toList();
    return groups.stream()
        .filter(group -> inhabited.stream().anyMatch(path -> path.startsWith(group + "/")))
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

  private Refusal forbidden(Caller caller, String space, String deed) {
    Limit.NAME.check(space);
    return forbidden(caller, deed + " space \"" + space + "\"");
  }

  private Refusal forbidden(Caller caller, String deed) {
    if (caller.isAnonymous()) {
      return new Refusal(Refusal.Kind.UNAUTHENTICATED, "this peer needs credentials");
    }
    if (bySpace == null) {
      return Refusal.unavailable("this peer has not yet had the grants from space-directory");
    }
    return new Refusal(
        Refusal.Kind.FORBIDDEN, "\"%s\" may not %s".formatted(caller.subject(), deed));
  }

  private void refuse(@Nullable Refusal refusal) {
    if (refusal != null) {
      if (refusal.kind() == Refusal.Kind.FORBIDDEN) {
        denials.increment();
      }
      throw refusal;
    }
  }

  /** The standing permission of one member or query. */
  public final class Pass {
    private final Caller owner;
    private final String space;
    private final Permission permission;
    private final Consumer<Refusal> end;
    private final Runnable unwatch;
    private List<String> attributes;

    private Pass(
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
        passes.put(space, this);
      }
    }

    /** Its own subject and the admins may update a member, within what its subject may claim. */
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
      passes.remove(space, this);
    }

    private void checkAgain() {
      Refusal denial = denial(owner, space, permission, attributes);
      if (denial != null) {
        end.accept(denial);
      }
    }
  }
}
