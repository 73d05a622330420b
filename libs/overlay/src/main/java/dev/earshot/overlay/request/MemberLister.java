package dev.earshot.overlay.request;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedMemberListRequest;
import dev.earshot.model.request.ValidatedQueryRequest;
import dev.earshot.overlay.broadcast.HopLimitedBroadcast;
import dev.earshot.overlay.broadcast.MemberListMerger;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.members.LocalMember;
import dev.earshot.overlay.members.MemberRegistry;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.v1.ListMembersRequest;
import dev.earshot.v1.ListMembersResponse;
import dev.earshot.v1.MemberInfo;
import dev.earshot.v1.MemberKind;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Counts and lists the members on all peers. The request goes as a hop-limited broadcast with the
 * highest limit, because that has a wave and so a sum of its own, and does not wait for peers in
 * doubt.
 */
public final class MemberLister {
  private static final int MAX_OPEN = 4_096;

  /** Lists have a lower limit than counts, as each can take much memory on every peer. */
  private static final int MAX_OPEN_LISTS = 16;

  private final Scheduler scheduler;
  private final HopLimitedBroadcast hopLimited;
  private final Set<PendingList> open = new LinkedHashSet<>();

  public MemberLister(Scheduler scheduler, HopLimitedBroadcast hopLimited) {
    this.scheduler = scheduler;
    this.hopLimited = hopLimited;
  }

  public void start(ValidatedMemberListRequest spec, ReplyCallback<ListMembersResponse> reply) {
    if (open.size() >= MAX_OPEN) {
      throw busy(MAX_OPEN + " counts");
    }
    if (spec.lists() && open.stream().filter(other -> other.lists).count() >= MAX_OPEN_LISTS) {
      throw busy(MAX_OPEN_LISTS + " lists");
    }
    open.add(new PendingList(spec, reply));
  }

  public void concludeAll() {
    List.copyOf(open).forEach(PendingList::giveUp);
  }

  /** This peer's part of the reply to a request from any peer. */
  public static Tally take(ListMembersRequest request, MemberRegistry members) {
    ValidatedMemberListRequest spec = ValidatedMemberListRequest.of(request);
    List<LocalMember<?>> selected =
        members.readyMembers().filter(member -> selects(spec, member.declaration())).toList();
    Tally.Builder tally = Tally.newBuilder().setCount(selected.size());
    if (spec.lists() && !selected.isEmpty()) {
      tally.setRoll(
          MemberListMerger.first(spec.limit(), selected.stream().map(MemberLister::describe)));
    }
    return tally.build();
  }

  private static boolean selects(ValidatedMemberListRequest spec, MemberDeclaration member) {
    return spec.selects(kindOf(member), member.topic(), member.attributes(), member.filter());
  }

  private static MemberKind kindOf(MemberDeclaration member) {
    return switch (member.kind()) {
      case SUBSCRIPTION -> MemberKind.MEMBER_KIND_SUBSCRIPTION;
      case ADVERTISEMENT -> MemberKind.MEMBER_KIND_ADVERTISEMENT;
    };
  }

  private static MemberInfo describe(LocalMember<?> member) {
    MemberDeclaration declared = member.declaration();
    return MemberInfo.newBuilder()
        .setId(member.identity().getMemberId())
        .setName(member.identity().getName())
        .setPeer(member.identity().getPeer())
        .setKind(kindOf(declared))
        .addAllAttributes(declared.attributes().asList())
        .setTopic(declared.topic().toString())
        .setExact(declared.topic().exact())
        .setFilter(declared.filter().toString())
        .build();
  }

  private static Refusal busy(String what) {
    return new Refusal(Refusal.Kind.EXHAUSTED, "this peer has " + what + " of members under way");
  }

  private final class PendingList implements HopLimitedBroadcast.Observer {
    private final boolean lists;
    private final ReplyCallback<ListMembersResponse> reply;
    private final OneShotTimer deadline = new OneShotTimer(scheduler, this::giveUp);
    private final Runnable cancel;
    private Tally latest = Tally.getDefaultInstance();

    /** What is reported at the timeout, when the latest attempt may have only just begun. */
    private Tally fullest = Tally.getDefaultInstance();

    private List<String> lastUnreachable = List.of();

    PendingList(ValidatedMemberListRequest spec, ReplyCallback<ListMembersResponse> reply) {
      this.lists = spec.lists();
      this.reply = reply;
      this.cancel =
          hopLimited.send(
              Parcel.newBuilder().setCensus(spec.request()), ValidatedQueryRequest.MAX_HOPS, this);
      deadline.arm(spec.timeoutMillis());
    }

    @Override
    public void tallied(Tally tally, List<String> unreachable) {
      latest = tally;
      fullest = tally.getCount() >= fullest.getCount() ? tally : fullest;
      lastUnreachable = unreachable.isEmpty() ? lastUnreachable : unreachable;
    }

    @Override
    public void returned(boolean limited, boolean inDoubt, List<String> unreachable) {
      conclude(latest, !limited && !inDoubt, unreachable);
    }

    void giveUp() {
      conclude(fullest, false, lastUnreachable);
    }

    private void conclude(Tally sum, boolean complete, List<String> unreachable) {
      open.remove(this);
      deadline.cancel();
      cancel.run();
      reply.ok(
          ListMembersResponse.newBuilder()
              .addAllMembers(sum.getRoll().getMembersList())
              .setTotal(sum.getCount())
              .setComplete(complete)
              .addAllUnreachable(unreachable)
              .build());
    }
  }
}
