package dev.earshot.overlay.delivery;

import dev.earshot.model.Limit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.host.Reply;
import dev.earshot.v1.UpdateMemberRequest;
import dev.earshot.v1.UpdateMemberResponse;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Changes a member's attributes, on whichever peer it is. */
final class MemberUpdate implements OutgoingParcel.Observer {
  private static final long TIMEOUT_MILLIS = 10_000;

  private final String memberId;
  private final Reply<UpdateMemberResponse> reply;
  private boolean found;

  private MemberUpdate(String memberId, Reply<UpdateMemberResponse> reply) {
    this.memberId = memberId;
    this.reply = reply;
  }

  /** Throws a refusal for a bad request, and otherwise replies. */
  static void start(
      UpdateMemberRequest request,
      String updater,
      Roster roster,
      ScatterGather errands,
      Reply<UpdateMemberResponse> reply) {
    Limit.ID.check(request.getMemberId());
    if (request.getMemberId().isEmpty()) {
      throw Refusal.invalid("member_id is missing; a member's ready event has it");
    }
    Attributes.of(request.getAttributesList());
    if (roster.update(request, updater) == Roster.Update.DONE) {
      reply.ok(UpdateMemberResponse.getDefaultInstance());
    } else {
      errands.send(
          Parcel.newBuilder().setMemberUpdate(request).setUpdater(updater),
          TIMEOUT_MILLIS,
          new MemberUpdate(request.getMemberId(), reply));
    }
  }

  /** Null until waves find the member under its new attributes, so that the origin asks again. */
  static @Nullable Tally take(Parcel parcel, Roster roster) {
    return switch (roster.update(parcel.getMemberUpdate(), parcel.getUpdater())) {
      case DONE -> Tally.newBuilder().setCount(1).build();
      case FORBIDDEN -> Tally.newBuilder().setMissed(1).build();
      case NOT_HERE -> Tally.getDefaultInstance();
      case NOT_YET -> null;
    };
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
