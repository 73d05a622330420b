package dev.earshot.overlay.topology;

import dev.earshot.wire.common.Peer;
import java.util.List;

/** A peer's positions, in its topology's notation, and the neighbours that it sends to. */
public record Placement(List<String> positions, List<Peer> neighbours) {}
