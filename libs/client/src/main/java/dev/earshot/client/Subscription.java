package dev.earshot.client;

/** A member that receives messages. */
public interface Subscription extends Member {
  /** The cursor of the last event handled, from which a later subscription can go on. */
  String cursor();
}
