package dev.earshot.overlay.host;

import dev.earshot.wire.bootstrap.ClaimRequest;
import dev.earshot.wire.bootstrap.ClaimResponse;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.bootstrap.EnterResponse;
import dev.earshot.wire.bootstrap.ReleaseRequest;
import dev.earshot.wire.bootstrap.ReleaseResponse;
import dev.earshot.wire.bootstrap.RenewRequest;
import dev.earshot.wire.bootstrap.RenewResponse;

/**
 * A node's calls to the bootstrap directory service, which leases positions and supplies first
 * contacts. A call that gets no answer fails after {@link #DEADLINE_MILLIS}.
 */
public interface BootstrapDirectory {
  long DEADLINE_MILLIS = 3_000;

  void enter(EnterRequest request, ReplyCallback<EnterResponse> reply);

  void claim(ClaimRequest request, ReplyCallback<ClaimResponse> reply);

  void renew(RenewRequest request, ReplyCallback<RenewResponse> reply);

  void release(ReleaseRequest request, ReplyCallback<ReleaseResponse> reply);

  HypercubeManagerService managers();
}
