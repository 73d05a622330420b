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
 * What a topology may know of a wave in order to steer it. A steered wave holds one query, or live
 * messages with one topic and one audience. It is decoded only as far as the topology asks.
 *
 * <p>A topology that reaches every peer also gets retained messages, and must not ask about those.
 */
public interface RoutingFields {
  /** The kind of member that the wave is for. */
  MemberDeclaration.Kind kind();

  Audience audience();

  /** The messages' topic. For a query it is the root topic. */
  Topic topic();

  /** The query's filter. For messages it accepts anything. */
  Filter query();

  /** Which of the wave's parcels hold a message whose fields pass, for {@link Fanout.Hop#only}. */
  BitSet select(Predicate<Map<String, Value>> fields);

  /** Whether this same sending of the wave has been on this peer before. */
  boolean isRepeat();
}
