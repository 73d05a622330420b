package dev.earshot.peer.space;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Reply;
import dev.earshot.peer.access.Access;
import dev.earshot.peer.loop.Loop;
import dev.earshot.peer.remote.RemoteService;
import dev.earshot.peer.remote.Services;
import dev.earshot.v1.PeerInfo;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.directory.DirectoryServiceGrpc;
import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import dev.earshot.wire.directory.WithdrawRequest;
import jakarta.inject.Singleton;
import org.jboss.logging.Logger;

/** Keeps a call open to the space directory, which reports this peer and brings the catalogue. */
@Singleton
public final class DirectoryFollower {
  private static final Logger LOG = Logger.getLogger(DirectoryFollower.class);
  private static final int WAIT_MILLIS = 2_000;

  /**
   * After half of this, the call also goes to another replica. The peer has thus left one that
   * froze before the others stop waiting for it, and let a change return.
   */
  private static final long DEADLINE_MILLIS = 6_000;

  private static final long RETRY_MILLIS = 500;
  private static final long WITHDRAW_MILLIS = 1_500;

  private final Peer self;
  private final Loop loop;
  private final Labels labels;
  private final Spaces spaces;
  private final Access access;
  private final RemoteService directory;

  private boolean following;
  private long calls;

  /** Counts each attempt of each call, so that the last replica to be tried owns the report. */
  private long sequence;

  private FollowRequest reported = FollowRequest.getDefaultInstance();
  private Runnable cancelCall = () -> {};
  private String lastComplaint = "";

  DirectoryFollower(
      Peer self, Loop loop, Labels labels, Spaces spaces, Access access, Services services) {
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

  /** From here on, changes to spaces no longer wait for this peer. */
  public void stop() {
    following = false;
    cancelCall.run();
  }

  public void withdraw() {
    directory.call(
        DirectoryServiceGrpc.getWithdrawMethod(),
        WithdrawRequest.newBuilder().setPeerId(self.getId()).build(),
        WITHDRAW_MILLIS,
        Reply.of(done -> {}, refusal -> LOG.debugf("Could not withdraw: %s", refusal.reason())));
  }

  private void follow() {
    long call = ++calls;
    reported = state();
    cancelCall =
        directory.callRepeatable(
            DirectoryServiceGrpc.getFollowMethod(),
            () -> reported.toBuilder().setSequence(++sequence).setWaitMillis(WAIT_MILLIS).build(),
            DEADLINE_MILLIS,
            Reply.of(response -> answered(call, response), refusal -> failed(call, refusal)));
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
    if (refusal.kind() != Refusal.Kind.UNAVAILABLE && !refusal.reason().equals(lastComplaint)) {
      lastComplaint = refusal.reason();
      LOG.warnf("space-directory refuses this peer: %s", lastComplaint);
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
