package dev.earshot.overlay.broadcast;

/**
 * Congestion control: bounds the bytes of an origin's unacknowledged waves. The window halves when
 * a wave breaks, so that resends do not clog a link, and grows again as waves succeed.
 */
final class SendWindow {
  static final int WAVE_BYTES = 256 << 10;
  private static final int MAX_BYTES = 4 << 20;

  private long size = MAX_BYTES;
  private long inFlight;

  boolean isOpen() {
    return inFlight < size;
  }

  void onSent(int bytes) {
    inFlight += bytes;
  }

  void onAcknowledged(int bytes, boolean broken) {
    inFlight -= bytes;
    size = broken ? Math.max(WAVE_BYTES, size / 2) : Math.min(MAX_BYTES, size + bytes / 2);
  }
}
