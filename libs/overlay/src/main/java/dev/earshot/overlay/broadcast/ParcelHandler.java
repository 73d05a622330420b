package dev.earshot.overlay.broadcast;

import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import org.jspecify.annotations.Nullable;

/** Receives the parcels that arrive on this peer, once each and in order. */
public interface ParcelHandler {
  /**
   * Takes a parcel that is new here and in order.
   *
   * @param accepted when its origin accepted it
   * @return what came of it, or null to have the origin try again later
   */
  @Nullable Tally take(Parcel parcel, RemoteEventTimeRange accepted);

  /**
   * An origin has abandoned messages that never arrived here. It accepted the last at this time.
   */
  void missed(RemoteEventTimeRange accepted);

  /** A parcel for every peer, accepted no earlier than this, was settled without coming here. */
  void skipped(long acceptedAt);
}
