package dev.earshot.overlay.membership.hypercube;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.hypercube.CubeRoute;
import dev.earshot.wire.hypercube.Era;
import dev.earshot.wire.hypercube.Offer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * This peer's part in the hypercube, the backbone on which every topology is built. The peer is
 * either looking for a position ({@link FreePositionFinder}) or holding one ({@link
 * CubeMembership}), and this class passes frames and link events to whichever is active.
 */
public final class Hypercube implements LinkEvent.Listener {
  private static final int MAX_EARLY_SEEKS = 256;

  private record EarlySeek(Peer from, CubeFrame frame) {}

  private final MembershipDependencies context;

  /**
   * Join requests that arrived too early. The directory can give out this peer as a contact before
   * this peer has received the answer that makes it the first in the space.
   */
  private final List<EarlySeek> earlySeeks = new ArrayList<>();

  private @Nullable FreePositionFinder joiner;
  private @Nullable CubeMembership membership;

  public Hypercube(MembershipDependencies context) {
    this.context = context;
  }

  public void join() {
    joiner =
        new FreePositionFinder(
            context,
            new FreePositionFinder.Listener() {
              @Override
              public void opened(long position) {
                long opening = context.host().random().nextLong(Long.MAX_VALUE);
                List<EarlySeek> waiting = List.copyOf(earlySeeks);
                CubeMembership first =
                    takePosition(position, Era.newBuilder().setOpening(opening).build());
                first.open();
                waiting.forEach(seek -> first.receive(seek.from(), seek.frame()));
              }

              @Override
              public void admitted(long position, Seat champion, Offer offer) {
                takePosition(position, offer.getChampion().getEra()).enter(champion, offer);
              }
            });
    joiner.start();
  }

  private CubeMembership takePosition(long position, Era era) {
    joiner = null;
    earlySeeks.clear();
    membership = new CubeMembership(context, position, era);
    return membership;
  }

  public void leave() {
    if (joiner != null) {
      joiner.cancel();
      joiner = null;
    }
    if (membership != null) {
      membership.end();
      membership = null;
    }
  }

  public void receive(Peer from, ByteString bytes) {
    CubeFrame frame = ProtobufParser.parse(CubeFrame.parser(), bytes);
    if (frame == null) {
      return;
    }
    if (membership != null) {
      membership.receive(from, frame);
    } else if (joiner != null && frame.hasOffer()) {
      joiner.onOffer(from, frame.getOffer());
    } else if (joiner != null && frame.hasSeek() && earlySeeks.size() < MAX_EARLY_SEEKS) {
      earlySeeks.add(new EarlySeek(from, frame));
    }
  }

  public String kindOf(ByteString bytes) {
    CubeFrame frame = ProtobufParser.parse(CubeFrame.parser(), bytes);
    return frame == null ? "damaged" : frame.getKindCase().name().toLowerCase(Locale.ROOT);
  }

  public void tick(long elapsedMillis) {
    if (membership != null) {
      membership.tick(elapsedMillis);
      if (membership.hasFailed()) {
        leave();
        join();
      }
    }
  }

  public void onSkipped(long beganAt) {
    if (membership != null) {
      membership.onSkipped(beganAt);
    }
  }

  public Fanout spread(@Nullable ByteString route) {
    if (membership == null) {
      return Fanout.BROKEN;
    }
    if (route == null) {
      return membership.spread(null);
    }
    CubeRoute parsed = ProtobufParser.parse(CubeRoute.parser(), route);
    return parsed == null ? Fanout.BROKEN : membership.spread(parsed);
  }

  public PeerTopologyReport placement() {
    return membership == null ? PeerTopologyReport.NONE : membership.placement();
  }

  public List<Peer> contacts() {
    return placement().neighbours();
  }

  /**
   * This peer's parent in a spanning tree rooted at the lowest position: the contact across the
   * highest dimension that leads to lower positions. The tree gives a peer at most one link for
   * each of its contacts. Null at the root.
   */
  public @Nullable Peer treeParent() {
    return membership == null ? null : membership.treeParent();
  }

  @Override
  public void onLink(String peerId, LinkEvent event) {
    if (membership != null) {
      membership.onLink(peerId, event);
    } else if (joiner != null && (event == LinkEvent.GONE || event == LinkEvent.FOUND_GONE)) {
      joiner.onGone(peerId);
    }
  }
}
