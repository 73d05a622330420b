package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.wire.bootstrap.ReleaseRequest;
import dev.earshot.wire.bootstrap.RenewRequest;
import dev.earshot.wire.bootstrap.RenewResponse;
import dev.earshot.wire.common.Seat;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Renews this peer's lease in the bootstrap directory. Each renewal also asks for peers in the
 * regions where this peer has no contact. That finds new contacts after a mass failure, and the
 * other half of a partitioned space.
 */
final class LeaseRenewer {
  /** Gives the contacts listed in a lost neighbour's last view time to answer first. */
  private static final long LOOKUP_DELAY_MILLIS = 20;

  private static final int MAX_GONE = 256;

  private final MembershipDependencies context;
  private final Seat seat;
  private final ContactTable table;
  private final OneShotTimer renewal;
  private final Set<Long> unreported = new LinkedHashSet<>();
  private boolean inFlight;
  private boolean urgent;
  private boolean released;

  LeaseRenewer(MembershipDependencies context, Seat seat, ContactTable table) {
    this.context = context;
    this.seat = seat;
    this.table = table;
    this.renewal = new OneShotTimer(context.host().scheduler(), this::renew);
    renewal.arm(NodeSettings.RENEW_MILLIS);
  }

  void renewSoon() {
    if (!urgent && !inFlight) {
      renewal.reset(LOOKUP_DELAY_MILLIS);
    }
    urgent = true;
  }

  /** Asks the directory to end a dead peer's lease, which would keep joiners out of its region. */
  void reportGone(long position) {
    if (unreported.size() < MAX_GONE) {
      unreported.add(position);
    }
    renewSoon();
  }

  void release() {
    released = true;
    renewal.cancel();
    ReleaseRequest request =
        ReleaseRequest.newBuilder().setSpace(context.space()).setSeat(seat).build();
    // A lease that is not released ends by itself.
    context.host().bootstrap().release(request, ReplyCallback.of(done -> {}, refusal -> {}));
  }

  private void renew() {
    inFlight = true;
    urgent = false;
    ContactLookup lookup = new ContactLookup(table);
    RenewRequest request =
        RenewRequest.newBuilder()
            .setSpace(context.space())
            .setSeat(seat)
            .addAllRegions(lookup.regions())
            .addAllGone(unreported)
            .build();
    Consumer<RenewResponse> onRenewed =
        response -> {
          if (!released) {
            request.getGoneList().forEach(unreported::remove);
            lookup.onAnswer(response.getOccupantsList());
            renewAfter(urgent ? LOOKUP_DELAY_MILLIS : NodeSettings.RENEW_MILLIS);
          }
        };
    context
        .host()
        .bootstrap()
        .renew(
            request,
            ReplyCallback.of(onRenewed, refusal -> renewAfter(NodeSettings.HEARTBEAT_MILLIS)));
  }

  private void renewAfter(long delayMillis) {
    inFlight = false;
    if (!released) {
      renewal.reset(delayMillis);
    }
  }
}
