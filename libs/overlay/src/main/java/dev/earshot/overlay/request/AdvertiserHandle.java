package dev.earshot.overlay.request;

import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Answer;

/**
 * The host's handle on a member that answers queries: it polls the questions from it, and gives it
 * the answers.
 */
public interface AdvertiserHandle extends ClientFeed<AdvertiseResponse> {
  /** Takes part of an answer, and runs {@code next} when there is room for another. */
  void answer(Answer answer, Runnable next);
}
