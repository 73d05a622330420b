package dev.earshot.overlay.routing.steering;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.Placement;
import dev.earshot.overlay.routing.Cargo;
import dev.earshot.overlay.routing.Declaration;
import dev.earshot.wire.common.Peer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** No structure at all, so that every wave takes the backbone: the {@code hypercube} topology. */
public final class Bare implements Structure {
  public static final String NAME = "hypercube";

  @Override
  public void declare(List<Declaration> added, List<Declaration> removed) {}

  @Override
  public void receive(Peer from, ByteString frame) {}

  @Override
  public void onLost(String peerId) {}

  @Override
  public void maintain() {}

  @Override
  public boolean steers(Declaration.Kind kind) {
    return false;
  }

  @Override
  public Fanout spread(Cargo cargo, @Nullable ByteString route) {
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
  public Placement placement() {
    return Placement.NONE;
  }

  @Override
  public void leave() {}
}
