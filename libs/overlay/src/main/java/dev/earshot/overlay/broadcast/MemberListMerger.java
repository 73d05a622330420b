package dev.earshot.overlay.broadcast;

import dev.earshot.v1.MemberInfo;
import dev.earshot.wire.overlay.Roll;
import java.util.Comparator;
import java.util.Iterator;
import java.util.stream.Stream;

/**
 * Truncates and merges the peers' member lists. It keeps the first members by name, so the result
 * does not depend on the order of merging.
 */
public final class MemberListMerger {
  /** A list ends with the member that takes it past this size. */
  private static final int MAX_BYTES = 1 << 20;

  private static final Comparator<MemberInfo> ORDER =
      Comparator.comparing(MemberInfo::getName).thenComparing(MemberInfo::getId);

  private MemberListMerger() {}

  public static Roll first(int limit, Stream<MemberInfo> members) {
    Roll.Builder roll = Roll.newBuilder().setLimit(limit);
    Iterator<MemberInfo> inOrder = members.sorted(ORDER).iterator();
    int bytes = 0;
    while (inOrder.hasNext() && roll.getMembersCount() < limit && bytes < MAX_BYTES) {
      MemberInfo next = inOrder.next();
      roll.addMembers(next);
      bytes += next.getSerializedSize();
    }
    return roll.build();
  }

  static Roll merge(Roll sum, Roll more) {
    return first(
        more.getLimit(),
        Stream.concat(sum.getMembersList().stream(), more.getMembersList().stream()));
  }
}
