package dev.earshot.overlay.request;

import dev.earshot.model.request.RequestDurations;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.routing.Topology;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.OverlayLink;
import dev.earshot.v1.OverlayPeer;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Place;
import dev.earshot.wire.overlay.Survey;
import dev.earshot.wire.overlay.Tally;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Asks every peer for its positions and neighbours, and puts the replies together into a map of the
 * overlay.
 */
public final class OverlayMapBuilder implements OutgoingParcel.Observer {
  private static final long TIMEOUT_MILLIS = 3_000;

  private final Supplier<TopologySpec> topologyInForce;
  private final ReplyCallback<GetOverlayResponse> reply;
  private List<Place> places = List.of();
  private List<String> lastUnreachable = List.of();

  private OverlayMapBuilder(
      Supplier<TopologySpec> topologyInForce, ReplyCallback<GetOverlayResponse> reply) {
    this.topologyInForce = topologyInForce;
    this.reply = reply;
  }

  /**
   * Starts a survey.
   *
   * @param topologyInForce gives the topology that carries the traffic when the survey ends, with
   *     all its settings
   */
  public static void start(
      GetOverlayRequest request,
      Supplier<TopologySpec> topologyInForce,
      ScatterGather scatterGather,
      ReplyCallback<GetOverlayResponse> reply) {
    scatterGather.send(
        Parcel.newBuilder().setSurvey(Survey.getDefaultInstance()),
        RequestDurations.timeout(request.getTimeout(), TIMEOUT_MILLIS),
        new OverlayMapBuilder(topologyInForce, reply));
  }

  /** This peer's part of the reply to a survey from any peer. */
  public static Tally take(Peer self, Topology topology, int members) {
    PeerTopologyReport placement = topology.placement();
    OverlayPeer.Builder peer =
        OverlayPeer.newBuilder()
            .setId(self.getId())
            .setName(self.getName())
            .setAddress(self.getAddress())
            .addAllPositions(placement.positions())
            .setMembers(members)
            .setRepairing(topology.isRepairing());
    Place.Builder place = Place.newBuilder().setPeer(peer);
    placement.neighbours().forEach(neighbour -> place.addNeighbourIds(neighbour.getId()));
    return Tally.newBuilder().addPlaces(place).build();
  }

  @Override
  public void tallied(Tally tally, List<String> unreachable) {
    places = tally.getPlacesList();
    lastUnreachable = unreachable;
  }

  @Override
  public void settled(boolean whole) {
    TopologySpec topology = topologyInForce.get();
    GetOverlayResponse.Builder overlay =
        GetOverlayResponse.newBuilder()
            .setTopology(topology.name())
            .putAllTopologySettings(topology.settings())
            .setComplete(whole)
            .addAllUnreachable(whole ? List.of() : lastUnreachable);
    Set<String> ids = new HashSet<>();
    places.stream()
        .map(Place::getPeer)
        .sorted(Comparator.comparing(OverlayPeer::getName))
        .filter(peer -> ids.add(peer.getId()))
        .forEach(overlay::addPeers);
    Set<OverlayLink> links = new LinkedHashSet<>();
    for (Place place : places) {
      for (String neighbourId : place.getNeighbourIdsList()) {
        if (ids.contains(neighbourId)) {
          links.add(link(place.getPeer().getId(), neighbourId));
        }
      }
    }
    reply.ok(overlay.addAllLinks(links).build());
  }

  private static OverlayLink link(String one, String other) {
    boolean ordered = one.compareTo(other) < 0;
    return OverlayLink.newBuilder()
        .setFrom(ordered ? one : other)
        .setTo(ordered ? other : one)
        .build();
  }
}
