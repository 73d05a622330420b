package dev.earshot.overlay.pubsub;

import dev.earshot.model.request.CheckedMessage;
import dev.earshot.overlay.host.Reply;
import dev.earshot.v1.PublishResponse;

/** One message of a batch that is to be published, with the reply that takes its outcome. */
public record PendingPublish(CheckedMessage checked, Reply<PublishResponse> reply) {}
