package dev.earshot.sim.cluster;

import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.HistoryEvent.ServiceAccess;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Describes a partition: which frames stall, and who cannot reach the services. It goes by address,
 * so a new peer is with the rest unless it takes an address of the side.
 */
public final class NetworkPartition {
  /** Which frames stall. "The side" is the peers that the partition names. */
  private enum Shape {
    TWO_WAY("apart from the rest"),
    FROM_THE_SIDE("unheard by the rest"),
    TO_THE_SIDE("deaf to the rest"),
    WITHIN_THE_SIDE("apart from each other");

    final String description;

    Shape(String description) {
      this.description = description;
    }
  }

  private final List<SimPeer> peers;
  private final Set<String> side;
  private final Shape shape;
  private final ServiceAccess services;

  private NetworkPartition(Collection<SimPeer> peers, Shape shape, ServiceAccess services) {
    this.peers = List.copyOf(peers);
    this.side = peers.stream().map(SimPeer::address).collect(Collectors.toSet());
    this.shape = shape;
    this.services = services;
  }

  /** Nothing passes between these peers and the rest. Everyone reaches the services. */
  public static NetworkPartition around(Collection<SimPeer> peers) {
    return new NetworkPartition(peers, Shape.TWO_WAY, ServiceAccess.EVERYONE);
  }

  /** These peers hear the rest, but are not heard. */
  public static NetworkPartition muting(Collection<SimPeer> peers) {
    return new NetworkPartition(peers, Shape.FROM_THE_SIDE, ServiceAccess.EVERYONE);
  }

  /** These peers are heard by the rest, but do not hear it. */
  public static NetworkPartition deafening(Collection<SimPeer> peers) {
    return new NetworkPartition(peers, Shape.TO_THE_SIDE, ServiceAccess.EVERYONE);
  }

  /** Only these two cannot reach each other. */
  public static NetworkPartition between(SimPeer one, SimPeer other) {
    return new NetworkPartition(List.of(one, other), Shape.WITHIN_THE_SIDE, ServiceAccess.EVERYONE);
  }

  public NetworkPartition servicesWithThem() {
    return new NetworkPartition(peers, shape, ServiceAccess.ONLY_THE_SIDE);
  }

  public NetworkPartition servicesWithTheRest() {
    return new NetworkPartition(peers, shape, ServiceAccess.ONLY_THE_REST);
  }

  boolean blocks(String fromAddress, String toAddress) {
    boolean from = side.contains(fromAddress);
    boolean to = side.contains(toAddress);
    return switch (shape) {
      case TWO_WAY -> from != to;
      case FROM_THE_SIDE -> from && !to;
      case TO_THE_SIDE -> !from && to;
      case WITHIN_THE_SIDE -> from && to;
    };
  }

  boolean hidesServicesFrom(String address) {
    return switch (services) {
      case EVERYONE -> false;
      case ONLY_THE_SIDE -> !side.contains(address);
      case ONLY_THE_REST -> side.contains(address);
    };
  }

  HistoryEvent.Separated asEvent(int fault) {
    List<String> addresses = side.stream().sorted().toList();
    return new HistoryEvent.Separated(fault, addresses, shape == Shape.WITHIN_THE_SIDE, services);
  }

  @Override
  public String toString() {
    String access =
        switch (services) {
          case EVERYONE -> "";
          case ONLY_THE_SIDE -> ", with the services";
          case ONLY_THE_REST -> ", without the services";
        };
    return peers + " " + shape.description + access;
  }
}
