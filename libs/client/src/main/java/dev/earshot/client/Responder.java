package dev.earshot.client;

import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Question;

/** Answers the queries that reach an advertisement, one at a time. */
@FunctionalInterface
public interface Responder {
  /**
   * The records that the question's filter accepts. They are read only as fast as the peer takes
   * them. If this or the iterator throws, the asker sees the member as missing.
   */
  Iterable<DataRecord> answer(Question question);

  /** Hears the advertisement's other events: ready, gap, config and a refused answer. */
  default void onEvent(AdvertiseResponse event) {}
}
