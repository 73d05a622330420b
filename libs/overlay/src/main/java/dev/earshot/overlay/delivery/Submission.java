package dev.earshot.overlay.delivery;

import dev.earshot.overlay.host.Reply;
import dev.earshot.v1.PublishResponse;

/** One message of a batch, and who hears of its outcome. */
public record Submission(Draft draft, Reply<PublishResponse> reply) {}
