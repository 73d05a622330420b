package dev.earshot.overlay.membership.hypercube;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.MembershipContext;
import dev.earshot.overlay.membership.PeerPlacement;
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

/** The backbone of every topology: a peer is either looking for a seat or holding one. */
public final class Hypercube implements LinkEvent.Listener {
  private static final int MAX_EARLY_SEEKS = 256;

  private record Early(Peer from, CubeFrame frame) {}

  private final MembershipContext context;

  /** The directory may name this peer to others before its own answer, that it opens the space. */
  private final List<Early> earlySeeks = new ArrayList<>();

  private @Nullable Joiner joiner;
  private @Nullable CubeMembership tenure;

  public Hypercube(MembershipContext context) {
    this.context = context;
  }

  public void join() {
    joiner =
        new Joiner(
            context,
            new Joiner.Listener() {
              @Override
              public void opened(long position) {
                long opening = context.host().random().nextLong(Long.MAX_VALUE);
                List<Early> waiting = List.copyOf(earlySeeks);
                CubeMembership first = sit(position, Era.newBuilder().setOpening(opening).build());
                first.open();
                waiting.forEach(seek -> first.receive(seek.from(), seek.frame()));
              }

              @Override
              public void admitted(long position, Seat champion, Offer offer) {
                sit(position, offer.getChampion().getEra()).enter(champion, offer);
              }
            });
    joiner.start();
  }

  private CubeMembership sit(long position, Era era) {
    joiner = null;
    earlySeeks.clear();
    tenure = new CubeMembership(context, position, era);
    return tenure;
  }

  public void leave() {
    if (joiner != null) {
      joiner.cancel();
      joiner = null;
    }
    if (tenure != null) {
      tenure.end();
      tenure = null;
    }
  }

  public void receive(Peer from, ByteString bytes) {
    CubeFrame frame = ProtobufParser.parse(CubeFrame.parser(), bytes);
    if (frame == null) {
      return;
    }
    if (tenure != null) {
      tenure.receive(from, frame);
    } else if (joiner != null && frame.hasOffer()) {
      joiner.onOffer(from, frame.getOffer());
    } else if (joiner != null && frame.hasSeek() && earlySeeks.size() < MAX_EARLY_SEEKS) {
      earlySeeks.add(new Early(from, frame));
    }
  }

  public String kindOf(ByteString bytes) {
    CubeFrame frame = ProtobufParser.parse(CubeFrame.parser(), bytes);
    return frame == null ? "damaged" : frame.getKindCase().name().toLowerCase(Locale.ROOT);
  }

  public void tick(long elapsedMillis) {
    if (tenure != null) {
      tenure.tick(elapsedMillis);
      if (tenure.hasFailed()) {
        leave();
        join();
      }
    }
  }

  public Fanout spread(@Nullable ByteString route) {
    if (tenure == null) {
      return Fanout.BROKEN;
    }
    if (route == null) {
      return tenure.spread(null);
    }
    CubeRoute parsed = ProtobufParser.parse(CubeRoute.parser(), route);
    return parsed == null ? Fanout.BROKEN : tenure.spread(parsed);
  }

  public PeerPlacement placement() {
    return tenure == null ? PeerPlacement.NONE : tenure.placement();
  }

  public List<Peer> contacts() {
    return placement().neighbours();
  }

  /**
   * The contact across the highest dimension that leads to lower positions. These links form a
   * tree, in which a peer has at most one link for each of its contacts. Null at the lowest seat.
   */
  public @Nullable Peer elder() {
    return tenure == null ? null : tenure.elder();
  }

  @Override
  public void onLink(String peerId, LinkEvent event) {
    if (tenure != null) {
      tenure.onLink(peerId, event);
    } else if (joiner != null && (event == LinkEvent.GONE || event == LinkEvent.FOUND_GONE)) {
      joiner.onGone(peerId);
    }
  }
}
