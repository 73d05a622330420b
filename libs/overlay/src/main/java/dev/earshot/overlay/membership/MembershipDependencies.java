package dev.earshot.overlay.membership;

import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.wire.common.SpaceId;

/** What a peer needs in order to join a space's overlay and keep its place there. */
public record MembershipDependencies(
    SpaceId space,
    NodeSettings settings,
    Host host,
    FailureDetector detector,
    MembershipListener listener) {}
