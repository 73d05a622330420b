package dev.earshot.overlay.delivery;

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

/** This peer's members, and what concerns all of them: readiness, lapses and configuration. */
final class Roster {
  private static final int MAX_MEMBERS = 200_000;

  /** What came of a request to change a member's attributes. */
  enum Update {
    DONE,
    NOT_HERE,
    FORBIDDEN,
    /** The topology is being told, and the same request will soon succeed. */
    NOT_YET
  }

  private final Host host;
  private final Topology topology;
  private final String idPrefix;
  private final Map<String, Member> members = new LinkedHashMap<>();

  /** Members that have had a {@code ready}. */
  private final Set<Member> announced = new LinkedHashSet<>();

  /** What starts each new member once a lapse has ended. */
  private final Map<Member, Runnable> deferred = new LinkedHashMap<>();

  /** What withdraws each member's declaration. */
  private final Map<Member, Runnable> withdrawals = new HashMap<>();

  private Config config = Config.getDefaultInstance();
  private boolean lapsed;
  private long lastId;

  Roster(Host host, Topology topology) {
    this.topology = topology;
    this.host = host;
    this.idPrefix = Long.toHexString(host.random().nextLong()) + "-";
  }

  /** An id for a member or a query, which no other peer gives out. */
  String newId() {
    return idPrefix + ++lastId;
  }

  Ready identify(String name) {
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

  int size() {
    return members.size();
  }

  /** The members that have had a {@code ready}. */
  Stream<Member> ready() {
    return announced.stream();
  }

  void add(Ready identity, Member member) {
    members.put(identity.getMemberId(), member);
  }

  void remove(Ready identity) {
    Member member = members.remove(identity.getMemberId());
    announced.remove(member);
    deferred.remove(member);
    withdraw(withdrawals.remove(member));
  }

  /** Starts a new member and sends its {@code ready}, once waves find it and this peer. */
  void announce(Member member, Runnable start) {
    withdrawals.put(member, topology.declare(member.declaration(), () -> admit(member, start)));
  }

  private void admit(Member member, Runnable start) {
    if (lapsed) {
      deferred.put(member, start);
    } else {
      start.run();
      announced.add(member);
      greet(member);
    }
  }

  Update update(UpdateMemberRequest request, String updater) {
    Member member = members.get(request.getMemberId());
    if (member == null) {
      return Update.NOT_HERE;
    }
    Attributes attributes = Attributes.of(request.getAttributesList());
    if (!member.listener().approves(updater, attributes)) {
      return Update.FORBIDDEN;
    }
    boolean[] found = {false};
    Runnable withdrawal =
        topology.declare(member.declaration().with(attributes), () -> found[0] = true);
    if (!found[0] || !announced.contains(member)) {
      withdrawal.run();
      return Update.NOT_YET;
    }
    member.setAttributes(attributes);
    member.listener().updated(attributes);
    withdraw(withdrawals.put(member, withdrawal));
    return Update.DONE;
  }

  void configure(Map<String, String> properties) {
    if (!properties.equals(config.getPropertiesMap())) {
      config = Config.newBuilder().putAllProperties(properties).build();
      announced.forEach(member -> member.configure(config));
    }
  }

  void lapse() {
    lapsed = true;
    for (Member member : announced) {
      member.gap(
          GapReason.GAP_REASON_LAPSED,
          "this peer was out of touch with others for longer than the grace period");
    }
  }

  void restore() {
    lapsed = false;
    announced.forEach(this::greet);
    deferred.forEach(this::admit);
    deferred.clear();
  }

  void endAll(Refusal reason) {
    new ArrayList<>(members.values()).forEach(member -> member.end(reason));
  }

  private static void withdraw(@Nullable Runnable withdrawal) {
    if (withdrawal != null) {
      withdrawal.run();
    }
  }

  private void greet(Member member) {
    member.ready();
    if (config.getPropertiesCount() > 0) {
      member.configure(config);
    }
  }
}
