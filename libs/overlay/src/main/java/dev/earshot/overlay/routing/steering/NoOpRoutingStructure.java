package dev.earshot.overlay.routing.steering;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.wire.common.Peer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A structure that steers nothing, so that every wave floods the backbone. It serves the {@code
 * hypercube} topology, and stands in for any topology that this release does not know.
 */
final class NoOpRoutingStructure implements RoutingStructure {
  @Override
  public void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed) {}

  @Override
  public void receive(Peer from, ByteString frame) {}

  @Override
  public void onLost(String peerId) {}

  @Override
  public void maintain() {}

  @Override
  public boolean steers(MemberDeclaration.Kind kind) {
    return false;
  }

  @Override
  public Fanout spread(RoutingFields content, @Nullable ByteString route) {
    return Fanout.BROKEN;
  }

  /** Never, so that newer peers pass no audit and do not steer past this one. */
  @Override
  public boolean isSettled() {
    return false;
  }

  /** Always, so that they do not rebuild their structure in vain. */
  @Override
  public boolean isWaiting() {
    return true;
  }

  @Override
  public long balance() {
    return 0;
  }

  @Override
  public PeerTopologyReport placement() {
    return PeerTopologyReport.NONE;
  }

  @Override
  public void leave() {}
}
