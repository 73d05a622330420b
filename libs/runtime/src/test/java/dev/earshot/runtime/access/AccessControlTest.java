package dev.earshot.runtime.access;

import static dev.earshot.v1.Permission.PERMISSION_SUBSCRIBE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Space;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.DefaultEventLoopGroup;
import io.netty.channel.EventLoopGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class AccessControlTest {
  private final EventLoopGroup group = new DefaultEventLoopGroup(1);
  private final SimpleMeterRegistry registry = new SimpleMeterRegistry();
  private final AccessControl access =
      new AccessControl(new AccessSettings(true, List.of()), stoppedLoop(), registry);
  private final Caller reader = Caller.of("reader", () -> null);

  /** The callbacks here close no permit, so a denied member is ended again on each check. */
  @Test
  void membersAreCheckedAgainOnlyWhenTheGrantsOfTheirOwnSpaceChange() {
    List<String> ended = new ArrayList<>();
    access.apply(List.of(space("a", "reader"), space("b", "reader")));
    access.open(reader, "a", PERMISSION_SUBSCRIBE, List.of(), why -> ended.add("a"));
    access.open(reader, "b", PERMISSION_SUBSCRIBE, List.of(), why -> ended.add("b"));
    Space withdrawn = space("a", "other");

    access.apply(List.of(withdrawn, space("b", "reader")));
    assertThat(ended).containsExactly("a");

    Space regrouped = withdrawn.toBuilder().setGroup("g").setRevision(9).build();
    access.apply(List.of(regrouped, space("b", "read*")));
    assertThat(ended).containsExactly("a");
    assertThat(access.shownGroups(Caller.of("other", () -> null), List.of("g", "h")))
        .containsExactly("g");

    access.apply(List.of(regrouped, Space.newBuilder().setName("b").build()));
    assertThat(ended).containsExactly("a", "b");
  }

  @Test
  void aSubjectHasAccessWhileSomeSpaceHasAGrantForIt() {
    assertThatThrownBy(() -> access.checkAnyAccess(reader)).hasMessageContaining("not yet had");
    access.apply(List.of(space("a", "other"), space("b", "read*")));
    access.checkAnyAccess(reader);

    access.apply(List.of(space("a", "other")));

    assertThatThrownBy(() -> access.checkAnyAccess(reader))
        .hasMessageContaining("no space has a grant");
  }

  /** Runs no timer beside the test's thread. */
  private PeerEventLoop stoppedLoop() {
    group.shutdownGracefully(0, 0, TimeUnit.SECONDS).syncUninterruptibly();
    return new PeerEventLoop(group.next(), registry);
  }

  private static Space space(String name, String subject) {
    var grant = Grant.newBuilder().setSubject(subject).addPermissions(PERMISSION_SUBSCRIBE);
    return Space.newBuilder().setName(name).addGrants(grant).build();
  }
}
