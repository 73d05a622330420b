package dev.earshot.overlay.membership;

/** What has become of the link to a peer. */
public enum LinkEvent {
  /** The link works. Also comes when the other end has begun it anew, and may have lost state. */
  UP,
  /** The peer has stopped answering. It may well be alive. */
  SILENT,
  /** Frames to or from the peer may have been lost. */
  RESET,
  /** Neither end needs the link any more. */
  CLOSED,
  /** The peer has ended or left. The link worked until now, so what it last said was current. */
  GONE,
  /** The peer has ended or left, at some time since it was last heard, if it ever was. */
  FOUND_GONE;

  /** Hears of links. RESET and FOUND_GONE also come for peers that have none. */
  public interface Listener {
    void onLink(String peerId, LinkEvent event);
  }
}
