package dev.earshot.runtime.space;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.remote.FailoverClient;
import dev.earshot.runtime.remote.ServiceClients;
import dev.earshot.v1.PeerInfo;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.directory.DirectoryServiceGrpc;
import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import dev.earshot.wire.directory.WithdrawRequest;
import org.jboss.logging.Logger;

/**
 * Long-polls the space directory. Each call reports this peer's state, and returns the catalogue of
 * spaces if that has changed.
 */
public final class SpaceDirectoryFollower {
  private static final Logger LOG = Logger.getLogger(SpaceDirectoryFollower.class);
  private static final int WAIT_MILLIS = 2_000;

  /**
   * After half of this, the call also goes to another replica. So the peer leaves a frozen replica
   * before the others stop waiting for its report, and confirm a change that it has not applied.
   */
  private static final long DEADLINE_MILLIS = 6_000;

  private static final long RETRY_MILLIS = 500;
  private static final long WITHDRAW_MILLIS = 1_500;

  private final Peer self;
  private final PeerEventLoop loop;
  private final PeerLabels labels;
  private final SpaceManager spaces;
  private final AccessControl access;
  private final FailoverClient directory;

  private boolean following;
  private long calls;

  /**
   * Grows with each attempt of each call, so that the directory can tell the latest report from a
   * delayed one.
   */
  private long sequence;

  private FollowRequest reported = FollowRequest.getDefaultInstance();
  private Runnable cancelCall = () -> {};
  private String lastWarning = "";

  public SpaceDirectoryFollower(
      Peer self,
      PeerEventLoop loop,
      PeerLabels labels,
      SpaceManager spaces,
      AccessControl access,
      ServiceClients services) {
    this.self = self;
    this.loop = loop;
    this.labels = labels;
    this.spaces = spaces;
    this.access = access;
    this.directory = services.directory();
  }

  public void start() {
    following = true;
    follow();
  }

  /** Replaces the open call if it is out of date. The directory ends the old one. */
  public void report() {
    if (following && !state().equals(reported)) {
      follow();
    }
  }

  /** Stops polling. From here on, changes to spaces no longer wait for this peer. */
  public void stop() {
    following = false;
    cancelCall.run();
  }

  public void withdraw() {
    directory.call(
        DirectoryServiceGrpc.getWithdrawMethod(),
        WithdrawRequest.newBuilder().setPeerId(self.getId()).build(),
        WITHDRAW_MILLIS,
        ReplyCallback.of(
            done -> {}, refusal -> LOG.debugf("Could not withdraw: %s", refusal.reason())));
  }

  private void follow() {
    long call = ++calls;
    reported = state();
    cancelCall =
        directory.callRepeatable(
            DirectoryServiceGrpc.getFollowMethod(),
            () -> reported.toBuilder().setSequence(++sequence).setWaitMillis(WAIT_MILLIS).build(),
            DEADLINE_MILLIS,
            ReplyCallback.of(
                response -> answered(call, response), refusal -> failed(call, refusal)));
  }

  private void answered(long call, FollowResponse response) {
    if (isCurrent(call) && response.hasCatalogue()) {
      loop.guard(() -> access.apply(response.getCatalogue().getSpacesList()));
      loop.guard(() -> spaces.apply(response.getCatalogue()));
    }
    followAfter(call);
  }

  private void failed(long call, Refusal refusal) {
    // An outage is in the log already. Anything else, such as the wrong cluster, is not.
    if (refusal.kind() != Refusal.Kind.UNAVAILABLE && !refusal.reason().equals(lastWarning)) {
      lastWarning = refusal.reason();
      LOG.warnf("space-directory refuses this peer: %s", lastWarning);
    }
    loop.schedule(RETRY_MILLIS, () -> followAfter(call));
  }

  private void followAfter(long call) {
    if (isCurrent(call)) {
      follow();
    }
  }

  private boolean isCurrent(long call) {
    return following && call == calls;
  }

  private FollowRequest state() {
    return FollowRequest.newBuilder()
        .setPeer(
            PeerInfo.newBuilder()
                .setId(self.getId())
                .setName(self.getName())
                .setAddress(self.getAddress())
                .addAllLabels(labels.current().asList()))
        .setKnownVersion(spaces.knownVersion())
        .setAppliedVersion(spaces.appliedVersion())
        .addAllSpaces(spaces.joinedNames())
        .build();
  }
}
