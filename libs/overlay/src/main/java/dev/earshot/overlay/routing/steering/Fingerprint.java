package dev.earshot.overlay.routing.steering;

/** 64-bit hashes that are the same on every peer and in every release. */
public final class Fingerprint {
  private static final long GOLDEN = 0x9e3779b97f4a7c15L;

  private Fingerprint() {}

  /** Hashes the parts, in their order. */
  public static long of(String... parts) {
    long hash = GOLDEN;
    for (String part : parts) {
      for (int i = 0; i < part.length(); i++) {
        hash = (hash ^ part.charAt(i)) * 0x100000001b3L;
      }
      hash = mix(hash, part.length());
    }
    return hash;
  }

  /** Adds a number to a hash, with the mixing function of SplitMix64. */
  public static long mix(long hash, long more) {
    long mixed = hash + GOLDEN * (more + 1);
    mixed = (mixed ^ (mixed >>> 30)) * 0xbf58476d1ce4e5b9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94d049bb133111ebL;
    return mixed ^ (mixed >>> 31);
  }
}
