package dev.earshot.overlay.request;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.members.MemberRegistry;
import dev.earshot.v1.UpdateMemberRequest;
import dev.earshot.v1.UpdateMemberResponse;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Changes a member's attributes. If the member is not on this peer, the request goes to all peers,
 * and the one that has it applies the change.
 */
public final class MemberAttributeUpdater {
  private static final long TIMEOUT_MILLIS = 10_000;

  private final MemberRegistry members;
  private final ScatterGather scatterGather;

  public MemberAttributeUpdater(MemberRegistry members, ScatterGather scatterGather) {
    this.members = members;
    this.scatterGather = scatterGather;
  }

  /** Throws a refusal for a bad request, and otherwise replies. */
  public void start(
      UpdateMemberRequest request, String updater, ReplyCallback<UpdateMemberResponse> reply) {
    InputLimit.ID.check(request.getMemberId());
    if (request.getMemberId().isEmpty()) {
      throw Refusal.invalid("member_id is missing; a member's ready event has it");
    }
    Attributes.of(request.getAttributesList());
    if (members.update(request, updater) == MemberRegistry.UpdateResult.DONE) {
      reply.ok(UpdateMemberResponse.getDefaultInstance());
    } else {
      scatterGather.send(
          Parcel.newBuilder().setMemberUpdate(request).setUpdater(updater),
          TIMEOUT_MILLIS,
          new PendingUpdate(request.getMemberId(), reply));
    }
  }

  /**
   * Applies a request from any peer, if the member is here. Returns null until waves find the
   * member under its new attributes, so that the origin asks again (promise 2).
   */
  public static @Nullable Tally take(Parcel parcel, MemberRegistry members) {
    return switch (members.update(parcel.getMemberUpdate(), parcel.getUpdater())) {
      case DONE -> Tally.newBuilder().setCount(1).build();
      case FORBIDDEN -> Tally.newBuilder().setMissed(1).build();
      case NOT_HERE -> Tally.getDefaultInstance();
      case NOT_YET -> null;
    };
  }

  private static final class PendingUpdate implements OutgoingParcel.Observer {
    private final String memberId;
    private final ReplyCallback<UpdateMemberResponse> reply;
    private boolean found;

    PendingUpdate(String memberId, ReplyCallback<UpdateMemberResponse> reply) {
      this.memberId = memberId;
      this.reply = reply;
    }

    @Override
    public void tallied(Tally tally, List<String> unreachable) {
      if (!found && tally.getCount() > 0) {
        found = true;
        reply.ok(UpdateMemberResponse.getDefaultInstance());
      } else if (!found && tally.getMissed() > 0) {
        found = true;
        reply.fail(
            new Refusal(
                Refusal.Kind.FORBIDDEN,
                "member \"%s\" is another subject's, or its subject may not claim those attributes"
                    .formatted(memberId)));
      }
    }

    @Override
    public void settled(boolean whole) {
      if (!found) {
        reply.fail(
            whole
                ? new Refusal(Refusal.Kind.NOT_FOUND, "no member has the id \"" + memberId + "\"")
                : Refusal.unavailable(
                    "member \"" + memberId + "\" is on none of the peers that could be reached"));
      }
    }
  }
}
