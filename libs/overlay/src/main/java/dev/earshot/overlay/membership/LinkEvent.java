package dev.earshot.overlay.membership;

/** A change in the link to a peer, as {@link FailureDetector} reports it. */
public enum LinkEvent {
  /**
   * The link works. Also reported when the other end restarts the link, and may have lost state.
   */
  UP,
  /** The peer has stopped answering. It may well be alive. */
  SILENT,
  /** Frames to or from the peer may have been lost. */
  RESET,
  /** Neither end needs the link any more. */
  CLOSED,
  /** The peer has stopped or left. The link was up until now, so its last state is up to date. */
  GONE,
  /** The peer has stopped or left at an unknown time, so its last state may be stale. */
  FOUND_GONE;

  /** Receives link events. RESET and FOUND_GONE are also reported for peers without a link. */
  public interface Listener {
    void onLink(String peerId, LinkEvent event);
  }
}
