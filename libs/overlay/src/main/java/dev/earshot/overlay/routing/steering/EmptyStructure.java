package dev.earshot.overlay.routing.steering;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.SteeredContent;
import dev.earshot.wire.common.Peer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** No structure at all, so that every wave takes the backbone: the {@code hypercube} topology. */
public final class EmptyStructure implements Structure {
  public static final String NAME = "hypercube";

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
  public Fanout spread(SteeredContent content, @Nullable ByteString route) {
    return Fanout.BROKEN;
  }

  /** Never, so where it stands in for a topology that this release lacks, all peers flood. */
  @Override
  public boolean isSettled() {
    return false;
  }

  @Override
  public boolean isWaiting() {
    return true;
  }

  @Override
  public long balance() {
    return 0;
  }

  @Override
  public PeerPlacement placement() {
    return PeerPlacement.NONE;
  }

  @Override
  public void leave() {}
}
