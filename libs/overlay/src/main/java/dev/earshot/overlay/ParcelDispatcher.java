package dev.earshot.overlay;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.broadcast.ParcelHandler;
import dev.earshot.overlay.broadcast.TimeBounds;
import dev.earshot.overlay.members.MemberRegistry;
import dev.earshot.overlay.pubsub.LiveDispatcher;
import dev.earshot.overlay.request.MemberLister;
import dev.earshot.overlay.request.MemberUpdater;
import dev.earshot.overlay.request.OverlaySurvey;
import dev.earshot.overlay.request.QueryDispatcher;
import dev.earshot.overlay.retained.RetainedDispatcher;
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
    LiveDispatcher live,
    RetainedDispatcher retained,
    QueryDispatcher queries)
    implements ParcelHandler {
  @Override
  public @Nullable Tally take(Parcel parcel, TimeBounds accepted) {
    try {
      return dispatch(parcel, accepted);
    } catch (Refusal unreadable) {
      // Perhaps a later release's request. Its origin must not count it as done here (promise 7).
      return null;
    }
  }

  @Override
  public void missed(TimeBounds accepted) {
    live.missed(accepted);
  }

  private @Nullable Tally dispatch(Parcel parcel, TimeBounds accepted) {
    TraceContext hop = parcel.hasTraceContext() ? parcel.getTraceContext() : null;
    return switch (parcel.getContentCase()) {
      case LIVE -> live.take(parcel.getLive(), accepted, hop);
      case BUNDLE -> live.take(parcel.getBundle(), accepted);
      case RETAINED -> retained.take(parcel.getRetained(), accepted, parcel.getTallied(), hop);
      case INQUIRY -> queries.take(parcel.getInquiry(), accepted, hop);
      case MEMBER_UPDATE -> MemberUpdater.take(parcel, members);
      case SURVEY -> OverlaySurvey.take(self, topology, members.size());
      case CENSUS -> MemberLister.take(parcel.getCensus(), members);
      // An empty parcel holds the place of a message that steering left out. One with unknown
      // fields is of a later release, and counts as missed so that its receipt is not complete.
      case CONTENT_NOT_SET ->
          Tally.newBuilder().setMissed(parcel.getUnknownFields().isEmpty() ? 0 : 1).build();
    };
  }
}
