package dev.earshot.overlay.routing.steering;

import dev.earshot.overlay.routing.MemberDeclaration;
import org.jspecify.annotations.Nullable;

/**
 * One member's declaration, and the callback that makes the member ready. During a switch of
 * topology it stands in two {@link MemberReadinessTracker}s, and the first to confirm it counts.
 */
final class DeclaredMember {
  private final MemberDeclaration declaration;
  private @Nullable Runnable whenFound;

  DeclaredMember(MemberDeclaration declaration, Runnable whenFound) {
    this.declaration = declaration;
    this.whenFound = whenFound;
  }

  MemberDeclaration declaration() {
    return declaration;
  }

  /** Tells the member that every later wave finds it, unless it has been told or has gone. */
  void confirm() {
    Runnable callback = whenFound;
    whenFound = null;
    if (callback != null) {
      callback.run();
    }
  }

  void cancel() {
    whenFound = null;
  }
}
