package dev.earshot.overlay;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.broadcast.ParcelHandler;
import dev.earshot.overlay.broadcast.RemoteEventTimeRange;
import dev.earshot.overlay.members.MemberRegistry;
import dev.earshot.overlay.pubsub.LiveMessageDispatcher;
import dev.earshot.overlay.request.IncomingQueryDispatcher;
import dev.earshot.overlay.request.MemberAttributeUpdater;
import dev.earshot.overlay.request.MemberLister;
import dev.earshot.overlay.request.OverlayMapBuilder;
import dev.earshot.overlay.retained.RetainedMessageDispatcher;
import dev.earshot.overlay.routing.Topology;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import org.jspecify.annotations.Nullable;

/** Passes each parcel that the broadcast layer brings to this peer to the handler of its kind. */
record ParcelDispatcher(
    Peer self,
    Topology topology,
    MemberRegistry members,
    LiveMessageDispatcher live,
    RetainedMessageDispatcher retained,
    IncomingQueryDispatcher queries)
    implements ParcelHandler {
  @Override
  public @Nullable Tally take(Parcel parcel, RemoteEventTimeRange accepted) {
    try {
      return dispatch(parcel, accepted);
    } catch (Refusal unreadable) {
      // Perhaps a later release's request. Its origin must not count it as done here (promise 7).
      return null;
    }
  }

  @Override
  public void missed(RemoteEventTimeRange accepted) {
    live.missed(accepted);
  }

  @Override
  public void skipped(long acceptedAt) {
    topology.onSkipped(acceptedAt);
  }

  private @Nullable Tally dispatch(Parcel parcel, RemoteEventTimeRange accepted) {
    TraceContext hop = parcel.hasTraceContext() ? parcel.getTraceContext() : null;
    return switch (parcel.getContentCase()) {
      case LIVE -> live.take(parcel.getLive(), accepted, hop);
      case BUNDLE -> live.take(parcel.getBundle(), accepted);
      case RETAINED -> retained.take(parcel.getRetained(), accepted, parcel.getTallied(), hop);
      case INQUIRY -> queries.take(parcel.getInquiry(), accepted, hop);
      case MEMBER_UPDATE -> MemberAttributeUpdater.take(parcel, members);
      case SURVEY -> OverlayMapBuilder.take(self, topology, members.size());
      case CENSUS -> MemberLister.take(parcel.getCensus(), members);
      // An empty parcel holds the place of a message that steering left out. One with unknown
      // fields is of a later release, and counts as missed so that its receipt is not complete.
      case CONTENT_NOT_SET ->
          Tally.newBuilder().setMissed(parcel.getUnknownFields().isEmpty() ? 0 : 1).build();
    };
  }
}
