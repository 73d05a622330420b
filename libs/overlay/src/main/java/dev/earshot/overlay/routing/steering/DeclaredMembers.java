package dev.earshot.overlay.routing.steering;

import dev.earshot.overlay.routing.MemberDeclaration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What this peer's members have declared, kept so that each new layer can be told. */
final class DeclaredMembers {
  private final class Claim {
    final MemberDeclaration declaration;
    Runnable whenFound;
    Runnable withdrawFromCurrent = DeclaredMembers::nothing;
    Runnable withdrawFromOutgoing = DeclaredMembers::nothing;

    Claim(MemberDeclaration declaration, Runnable whenFound) {
      this.declaration = declaration;
      this.whenFound = whenFound;
    }

    /** Either layer's word will do, as one on standby gives none. */
    Runnable declareIn(TopologyRevision layer) {
      return layer.declare(declaration, this::found);
    }

    void found() {
      Runnable first = whenFound;
      whenFound = DeclaredMembers::nothing;
      first.run();
    }

    void withdraw() {
      live.remove(this);
      whenFound = DeclaredMembers::nothing;
      withdrawFromCurrent.run();
      withdrawFromOutgoing.run();
    }
  }

  private final Set<Claim> live = new LinkedHashSet<>();

  /** Returns what withdraws the declaration. */
  Runnable add(
      MemberDeclaration declaration,
      Runnable whenFound,
      TopologyRevision current,
      @Nullable TopologyRevision outgoing) {
    Claim claim = new Claim(declaration, whenFound);
    live.add(claim);
    claim.withdrawFromCurrent = claim.declareIn(current);
    if (outgoing != null) {
      claim.withdrawFromOutgoing = claim.declareIn(outgoing);
    }
    return claim::withdraw;
  }

  /** Declares everything in a new layer, beside which an earlier one may go on for a while. */
  void moveTo(TopologyRevision next, boolean keepsCurrent) {
    for (Claim claim : List.copyOf(live)) {
      if (keepsCurrent) {
        claim.withdrawFromOutgoing = claim.withdrawFromCurrent;
      }
      claim.withdrawFromCurrent = claim.declareIn(next);
    }
  }

  /** Lets go of a layer that is closed. */
  void forgetOutgoing() {
    live.forEach(claim -> claim.withdrawFromOutgoing = DeclaredMembers::nothing);
  }

  private static void nothing() {}
}
