package dev.earshot.overlay.delivery;

import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Answer;

/** A member that answers queries. Its feed brings the questions. */
public interface Advertiser extends Feed<AdvertiseResponse> {
  /** Takes part of an answer, and runs {@code next} when there is room for another. */
  void answer(Answer answer, Runnable next);
}
