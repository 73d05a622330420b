package dev.earshot.overlay.host;

import dev.earshot.wire.managed.CheckInRequest;
import dev.earshot.wire.managed.CheckInResponse;
import dev.earshot.wire.managed.ListManagersResponse;

/** The managers of managed hypercubes. Calls have the bootstrap directory's deadline. */
public interface HypercubeManagers {
  /** Asks the bootstrap directory, whichever replica answers. */
  void list(Reply<ListManagersResponse> reply);

  /** The address is one of the last list, or empty for the bootstrap directory itself. */
  void checkIn(String address, CheckInRequest request, Reply<CheckInResponse> reply);
}
