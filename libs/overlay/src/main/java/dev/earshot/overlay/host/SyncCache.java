package dev.earshot.overlay.host;

import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.cache.ReadResponse;

/**
 * A node's calls to the sync cache service, which stores retained messages. A call that gets no
 * answer fails after {@link #DEADLINE_MILLIS}, with a refusal that names the service.
 */
public interface SyncCache {
  long DEADLINE_MILLIS = 5_000;

  void append(AppendRequest request, ReplyCallback<AppendResponse> reply);

  void read(ReadRequest request, ReplyCallback<ReadResponse> reply);
}
