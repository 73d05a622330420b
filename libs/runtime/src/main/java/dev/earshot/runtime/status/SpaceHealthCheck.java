package dev.earshot.runtime.status;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.runtime.remote.FailoverClient;
import dev.earshot.runtime.space.SpaceManager;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.Health;
import dev.earshot.v1.ListPeersRequest;
import dev.earshot.v1.OverlayPeer;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.v1.SpaceStatus;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Judges one space's health from a survey of its overlay. Each side of a partition looks complete
 * to itself, so the survey is compared with the directory's list of peers.
 */
final class SpaceHealthCheck {
  private final Space space;
  private final SpaceManager spaces;
  private final Consumer<SpaceStatus> done;
  private final SpaceStatus.Builder status;

  /** Null unless the directory has answered. */
  private @Nullable List<PeerInfo> listed;

  SpaceHealthCheck(Space space, SpaceManager spaces, Consumer<SpaceStatus> done) {
    this.space = space;
    this.spaces = spaces;
    this.done = done;
    status = SpaceStatus.newBuilder().setName(space.getName()).setTopology(space.getTopology());
  }

  void runAgainst(FailoverClient directory) {
    directory.callRepeatable(
        SpaceServiceGrpc.getListPeersMethod(),
        () -> ListPeersRequest.newBuilder().setSpace(space.getName()).build(),
        ClusterHealthCheck.CALL_MILLIS,
        ReplyCallback.of(
            found -> {
              listed = found.getPeersList();
              run();
            },
            refusal -> run()));
  }

  void run() {
    SpaceNode node;
    try {
      node = spaces.findNow(space.getName());
    } catch (Refusal refusal) {
      judgeFromOutside(refusal);
      return;
    }
    node.survey(
        GetOverlayRequest.getDefaultInstance(),
        ReplyCallback.of(overlay -> judge(node, overlay), this::judgeFromOutside));
  }

  void skip() {
    end(Health.HEALTH_UNCHECKED, "time ran out before its turn");
  }

  private void judge(SpaceNode node, GetOverlayResponse overlay) {
    List<OverlayPeer> peers = overlay.getPeersList();
    // By name, as a peer that has been restarted is listed twice for a moment.
    Set<String> answered = peers.stream().map(OverlayPeer::getName).collect(Collectors.toSet());
    Set<String> missing = new TreeSet<>(overlay.getUnreachableList());
    if (listed != null) {
      listed.forEach(peer -> missing.add(peer.getName()));
    }
    missing.removeAll(answered);
    status.addAllMissing(missing);
    status.setPeers(peers.size());
    status.setMembers(peers.stream().mapToLong(OverlayPeer::getMembers).sum());
    if (!overlay.getComplete()) {
      end(Health.HEALTH_FAILING, "some peers are silent, so receipts are incomplete");
    } else if (status.getMissingCount() > 0) {
      end(Health.HEALTH_FAILING, "the directory lists peers that the overlay does not reach");
    } else if (!node.hasSwitchedTo(space.getTopologyRevision())) {
      end(Health.HEALTH_REPAIRING, "it is still changing over from " + overlay.getTopology());
    } else if (peers.stream().anyMatch(OverlayPeer::getRepairing)) {
      end(Health.HEALTH_REPAIRING, "messages visit every peer until the topology is whole");
    } else {
      end(Health.HEALTH_OK, "");
    }
  }

  private void judgeFromOutside(Refusal refusal) {
    if (refusal.kind() != Refusal.Kind.PRECONDITION) {
      end(Health.HEALTH_FAILING, refusal.reason());
    } else if (listed == null) {
      end(Health.HEALTH_UNCHECKED, refusal.reason());
    } else if (listed.isEmpty()) {
      end(Health.HEALTH_FAILING, "no peer has joined it; " + refusal.reason());
    } else {
      PeerInfo insider = listed.get(0);
      end(
          Health.HEALTH_UNCHECKED,
          "%s; %s at %s is in it"
              .formatted(refusal.reason(), insider.getName(), insider.getAddress()));
    }
  }

  private void end(Health health, String detail) {
    done.accept(status.setHealth(health).setDetail(detail).build());
  }
}
