package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.membership.Fanout;
import dev.earshot.v1.Route;
import dev.earshot.v1.RouteHop;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.overlay.WaveAck;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Accumulates one wave's acknowledgement: this peer's own result, plus those of the peers to which
 * it forwarded the wave. It is the value that the echo algorithm carries back to the origin.
 */
public final class AckAggregator {
  /** The most hops that one route, or one acknowledgement, records. */
  public static final int MAX_ROUTE_HOPS = 4_096;

  private static final int MAX_UNREACHABLE = 256;

  private boolean doubt;
  private boolean broken;
  private boolean behind;
  private boolean unproven;
  private int routeHops;
  private final Set<Long> refused = new LinkedHashSet<>();
  private final Set<String> unreachable = new LinkedHashSet<>();
  private final Map<Long, Tally.Builder> tallies = new LinkedHashMap<>();

  AckAggregator() {}

  void markBroken() {
    broken = true;
  }

  /** This peer cannot take the parcel yet. */
  void refuse(long sequence) {
    refused.add(sequence);
  }

  /**
   * Refuses a parcel whose predecessor this peer lacks. Unless this wave has just refused that one
   * too, the sum says that the peer is behind, which has the origin resend its parked parcels.
   */
  void refuseOutOfOrder(Parcel parcel) {
    behind |= !refused.contains(parcel.getPrevious());
    refuse(parcel.getSequence());
  }

  void add(Fanout fanout) {
    doubt |= fanout.doubt();
    broken |= fanout.broken();
    unproven |= fanout.unproven();
    addUnreachable(fanout.unreachable());
  }

  void add(WaveAck ack) {
    doubt |= ack.getDoubt();
    broken |= ack.getBroken();
    unproven |= ack.getUnproven();
    behind |= ack.getBehind();
    refused.addAll(ack.getRefusedList());
    addUnreachable(ack.getUnreachableList());
    ack.getTalliesList().forEach(tally -> add(tally.getSequence(), tally));
  }

  void add(long sequence, Tally tally) {
    Tally.Builder sum =
        tallies.computeIfAbsent(sequence, key -> Tally.newBuilder().setSequence(key));
    sum.setCount(sum.getCount() + tally.getCount())
        .setMissed(sum.getMissed() + tally.getMissed())
        .addAllAsked(tally.getAskedList())
        .addAllPlaces(tally.getPlacesList());
    if (tally.hasRoll()) {
      sum.setRoll(MemberListMerger.merge(sum.getRoll(), tally.getRoll()));
    }
    if (tally.hasRoute()) {
      extend(sum.getRouteBuilder(), tally.getRoute());
    }
  }

  /**
   * Records the hop to this peer, for the parcels that ask for their route. Call it when the sum
   * holds this peer's own tallies and no others, since the hop includes their count.
   */
  void addRouteHops(Wave wave, @Nullable Peer from, Peer self) {
    for (Parcel parcel : wave.getParcelsList()) {
      if (parcel.getReportsRoute()) {
        Tally.Builder arrival = Tally.newBuilder();
        RouteHop.Builder hop =
            arrival
                .getRouteBuilder()
                .addHopsBuilder()
                .setTo(self.getName())
                .setToId(self.getId())
                .setDepth(wave.getHops())
                .setMembers(takersOf(parcel.getSequence()));
        if (from != null) {
          hop.setFrom(from.getName()).setFromId(from.getId());
        }
        add(parcel.getSequence(), arrival.build());
      }
    }
  }

  /** The subscriptions that have taken the parcel so far, or the advertisements asked. */
  private long takersOf(long sequence) {
    Tally.Builder sum = tallies.get(sequence);
    return sum == null ? 0 : sum.getCount() + sum.getAskedCount();
  }

  private void extend(Route.Builder route, Route more) {
    int taken = Math.min(more.getHopsCount(), MAX_ROUTE_HOPS - routeHops);
    routeHops += taken;
    route
        .addAllHops(more.getHopsList().subList(0, taken))
        .setTruncated(route.getTruncated() || more.getTruncated() || taken < more.getHopsCount());
  }

  WaveAck toAck(long origin, long number) {
    WaveAck.Builder ack =
        WaveAck.newBuilder()
            .setOrigin(origin)
            .setNumber(number)
            .setDoubt(doubt)
            .setBroken(broken)
            .setBehind(behind)
            .setUnproven(unproven)
            .addAllRefused(refused)
            .addAllUnreachable(unreachable);
    tallies.values().forEach(ack::addTallies);
    return ack.build();
  }

  void addUnreachable(List<String> names) {
    for (String name : names) {
      if (unreachable.size() < MAX_UNREACHABLE) {
        unreachable.add(name);
      }
    }
  }
}
