package dev.earshot.overlay.membership;

/** Hears whether waves reach this peer. */
public interface MembershipListener {
  /** Every later wave finds this peer. */
  void joined();

  /** Waves may have passed this peer by. */
  void lapsed();

  /** After a lapse, waves find this peer again. */
  void restored();
}
