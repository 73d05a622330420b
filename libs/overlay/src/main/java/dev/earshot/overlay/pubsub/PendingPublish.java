package dev.earshot.overlay.pubsub;

import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.v1.PublishResponse;

/** One message of a batch that is to be published, with the reply that takes its outcome. */
public record PendingPublish(ValidatedMessage checked, ReplyCallback<PublishResponse> reply) {}
