package dev.earshot.overlay.members;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.routing.Topology;
import dev.earshot.v1.Config;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Ready;
import dev.earshot.v1.UpdateMemberRequest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Knows this peer's members in one space. It declares each to the topology, decides when it is
 * ready, and tells all of them of lapses and of the space's configuration.
 */
public final class MemberRegistry {
  private static final int MAX_MEMBERS = 200_000;

  /** What came of a request to change a member's attributes. */
  public enum UpdateResult {
    DONE,
    NOT_HERE,
    FORBIDDEN,
    /** Waves do not find the member under the new attributes yet. A retry will succeed. */
    NOT_YET
  }

  private final Host host;
  private final Topology topology;
  private final String idPrefix;
  private final Map<String, LocalMember<?>> members = new LinkedHashMap<>();

  /** Members that have had a {@code ready}. */
  private final Set<LocalMember<?>> ready = new LinkedHashSet<>();

  /** New members that wait for a lapse to end, with what starts each. */
  private final Map<LocalMember<?>, Runnable> awaitingRestore = new LinkedHashMap<>();

  /** What withdraws each member's declaration. */
  private final Map<LocalMember<?>, Runnable> withdrawals = new HashMap<>();

  private Config config = Config.getDefaultInstance();
  private boolean lapsed;
  private long lastId;

  public MemberRegistry(Host host, Topology topology) {
    this.topology = topology;
    this.host = host;
    this.idPrefix = Long.toHexString(host.random().nextLong()) + "-";
  }

  /** An id for a member or a query, which no other peer gives out. */
  public String newId() {
    return idPrefix + ++lastId;
  }

  /** The identity for a new member. Throws a refusal if the peer has too many. */
  public Ready newIdentity(String name) {
    if (members.size() >= MAX_MEMBERS) {
      throw new Refusal(
          Refusal.Kind.EXHAUSTED,
          "this peer has reached its limit of " + MAX_MEMBERS + " members in a space");
    }
    String id = newId();
    return Ready.newBuilder()
        .setMemberId(id)
        .setName(name.isEmpty() ? "member-" + id : name)
        .setPeer(host.self().getName())
        .build();
  }

  public int size() {
    return members.size();
  }

  /** The members that have had a {@code ready}. */
  public Stream<LocalMember<?>> readyMembers() {
    return ready.stream();
  }

  public void add(LocalMember<?> member) {
    members.put(member.identity().getMemberId(), member);
  }

  public void remove(LocalMember<?> member) {
    members.remove(member.identity().getMemberId());
    ready.remove(member);
    awaitingRestore.remove(member);
    withdraw(withdrawals.remove(member));
  }

  /**
   * Declares a member that has been added. It is started and gets its {@code ready} only once waves
   * find both it and this peer (promise 2).
   */
  public void declare(LocalMember<?> member, Runnable start) {
    withdrawals.put(member, topology.declare(member.declaration(), () -> onFound(member, start)));
  }

  private void onFound(LocalMember<?> member, Runnable start) {
    if (lapsed) {
      awaitingRestore.put(member, start);
    } else {
      start.run();
      ready.add(member);
      sendReady(member);
    }
  }

  /** Changes a member's attributes, but only once waves find it under the new ones (promise 2). */
  public UpdateResult update(UpdateMemberRequest request, String updater) {
    LocalMember<?> member = members.get(request.getMemberId());
    if (member == null) {
      return UpdateResult.NOT_HERE;
    }
    Attributes attributes = Attributes.of(request.getAttributesList());
    if (!member.listener().approves(updater, attributes)) {
      return UpdateResult.FORBIDDEN;
    }
    boolean[] found = {false};
    Runnable withdrawal =
        topology.declare(member.declaration().with(attributes), () -> found[0] = true);
    if (!found[0] || !ready.contains(member)) {
      // A withdrawn declaration lasts for some seconds, so the retry finds it already in place.
      withdrawal.run();
      return UpdateResult.NOT_YET;
    }
    member.setAttributes(attributes);
    member.listener().updated(attributes);
    withdraw(withdrawals.put(member, withdrawal));
    return UpdateResult.DONE;
  }

  public void configure(Map<String, String> properties) {
    if (!properties.equals(config.getPropertiesMap())) {
      config = Config.newBuilder().putAllProperties(properties).build();
      ready.forEach(member -> member.configure(config));
    }
  }

  /** Waves may have passed this peer by, so every member gets a gap (promise 6). */
  public void lapse() {
    lapsed = true;
    for (LocalMember<?> member : ready) {
      member.gap(
          GapReason.GAP_REASON_LAPSED,
          "this peer was out of touch with others for longer than the grace period");
    }
  }

  /** Waves find this peer again, so every member gets a new {@code ready}. */
  public void restore() {
    lapsed = false;
    ready.forEach(this::sendReady);
    awaitingRestore.forEach(this::onFound);
    awaitingRestore.clear();
  }

  public void endAll(Refusal reason) {
    new ArrayList<>(members.values()).forEach(member -> member.end(reason));
  }

  private static void withdraw(@Nullable Runnable withdrawal) {
    if (withdrawal != null) {
      withdrawal.run();
    }
  }

  private void sendReady(LocalMember<?> member) {
    member.ready();
    if (config.getPropertiesCount() > 0) {
      member.configure(config);
    }
  }
}
