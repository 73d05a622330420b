package dev.earshot.overlay.routing;

import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.Topic;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.v1.Value;
import java.util.BitSet;
import java.util.Map;
import java.util.function.Predicate;

/**
 * What a steered wave carries: one query, or live messages that have one topic and one audience. It
 * is read only as far as a topology asks. One that leaves no peer out also gets retained messages,
 * and must not ask.
 */
public interface SteeredContent {
  /** The kind of member that it is for. */
  MemberDeclaration.Kind kind();

  Audience audience();

  /** The root, for a query. */
  Topic topic();

  /** Accepts anything, for messages. */
  Filter query();

  /** Which of the parcels have a message whose fields pass, for {@link Fanout.Hop#only}. */
  BitSet select(Predicate<Map<String, Value>> fields);

  /** Whether this attempt has been on this peer before. */
  boolean isRepeat();
}
