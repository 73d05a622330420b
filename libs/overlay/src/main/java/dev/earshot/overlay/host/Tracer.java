package dev.earshot.overlay.host;

import dev.earshot.v1.TraceContext;

/**
 * Records a node's work on sampled messages and queries as trace spans. The host decides what to
 * sample. Only sampled traffic carries a trace context, so the rest costs nothing here.
 */
public interface Tracer {
  /** Records nothing, and passes each context on as it came. */
  Tracer NONE = (step, parent, agoMillis) -> () -> parent;

  /** Starts a span for a step that began {@code agoMillis} before now. */
  Span start(Step step, TraceContext parent, long agoMillis);

  /** One step of a trace. Calls after {@link #end} are ignored. */
  interface Span {
    /** The parent of the steps that follow from this one. */
    TraceContext context();

    default void set(Tag tag, String value) {}

    default void set(Tag tag, long value) {}

    default void set(Tag tag, boolean value) {}

    /** Marks the step as failed, with one word for the cause. */
    default void fail(String cause) {}

    default void end() {}
  }

  /** What a span stands for. */
  enum Step {
    /** One attempt of an origin to reach every peer, until the acknowledgements are summed. */
    BROADCAST,
    /** The same, on a peer that the wave has reached, for the peers behind it. */
    RELAY,
    /** A message's stay in one subscription's queue. */
    DELIVER,
    /** From asking one member until the asker's peer has its whole answer. */
    ANSWER
  }

  /** The attributes that a span can have. */
  enum Tag {
    MESSAGE_ID,
    TOPIC,
    MEMBER,
    REPLAYED,
    HOPS,
    FANOUT,
    OUTCOME,
    UNREACHABLE,
    RECORDS
  }
}
