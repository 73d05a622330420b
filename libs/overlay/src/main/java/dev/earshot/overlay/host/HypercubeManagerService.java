package dev.earshot.overlay.host;

import dev.earshot.wire.managed.CheckInRequest;
import dev.earshot.wire.managed.CheckInResponse;
import dev.earshot.wire.managed.ListManagersResponse;

/**
 * A node's calls to the managers, the servers that lay out a managed hypercube. A call has the same
 * deadline as one to the bootstrap directory.
 */
public interface HypercubeManagerService {
  /** Asks the bootstrap directory, whichever replica answers. */
  void list(ReplyCallback<ListManagersResponse> reply);

  /**
   * Calls one manager. The address comes from {@link #list}, or is empty for the bootstrap
   * directory itself.
   */
  void checkIn(String address, CheckInRequest request, ReplyCallback<CheckInResponse> reply);
}
