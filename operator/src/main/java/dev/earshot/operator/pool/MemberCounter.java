package dev.earshot.operator.pool;

import java.util.List;

/** Counts the members on some peers. */
@FunctionalInterface
public interface MemberCounter {
  /** The members of those peers that answered, and whether all did. */
  record Count(long members, boolean complete) {}

  /** Takes each peer's {@code HOST:PORT}. */
  Count count(List<String> peers);
}
