package dev.earshot.sim.cluster;

import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Which frames stall, and who cannot reach the services. It goes by address: a new peer is with the
 * rest, unless it takes an address on the side.
 */
public final class NetworkPartition {
  private final String description;
  private final Set<String> side;
  private final BiPredicate<String, String> blocks;
  private final Predicate<String> withoutServices;

  private NetworkPartition(
      String description,
      Set<String> side,
      BiPredicate<String, String> blocks,
      Predicate<String> withoutServices) {
    this.description = description;
    this.side = side;
    this.blocks = blocks;
    this.withoutServices = withoutServices;
  }

  /** Nothing passes between these peers and the rest. Everyone reaches the services. */
  public static NetworkPartition around(Collection<SimPeer> peers) {
    return of(peers, "apart from the rest", (from, to) -> !from.equals(to));
  }

  /** These peers hear the rest, but are not heard. */
  public static NetworkPartition muting(Collection<SimPeer> peers) {
    return of(peers, "unheard by the rest", (from, to) -> from && !to);
  }

  /** These peers are heard by the rest, but do not hear it. */
  public static NetworkPartition deafening(Collection<SimPeer> peers) {
    return of(peers, "deaf to the rest", (from, to) -> !from && to);
  }

  /** Only these two cannot reach each other. */
  public static NetworkPartition between(SimPeer one, SimPeer other) {
    return of(List.of(one, other), "apart from each other", (from, to) -> from && to);
  }

  public NetworkPartition servicesWithThem() {
    return new NetworkPartition(
        description + ", with the services", side, blocks, address -> !side.contains(address));
  }

  public NetworkPartition servicesWithTheRest() {
    return new NetworkPartition(
        description + ", without the services", side, blocks, side::contains);
  }

  boolean blocks(String fromAddress, String toAddress) {
    return blocks.test(fromAddress, toAddress);
  }

  boolean hidesServicesFrom(String address) {
    return withoutServices.test(address);
  }

  @Override
  public String toString() {
    return description;
  }

  /** The rule is told whether the sender and the receiver are among the peers. */
  private static NetworkPartition of(
      Collection<SimPeer> peers, String how, BiPredicate<Boolean, Boolean> rule) {
    Set<String> side = peers.stream().map(SimPeer::address).collect(Collectors.toSet());
    return new NetworkPartition(
        peers + " " + how,
        side,
        (from, to) -> rule.test(side.contains(from), side.contains(to)),
        address -> false);
  }
}
