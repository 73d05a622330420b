package dev.earshot.overlay.routing.torus;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.wire.torus.Place;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;

/** Maps attributes to addresses, and audiences to the extents where their members can be. */
record AttributeAddressMapper(int dimensions, int filterBits, int hashes) {
  Extent whole() {
    return new Extent(dimensions, "");
  }

  /** The address with every bit set. No audience rules it out, so every wave reaches it. */
  Extent allOnes() {
    BitSet filter = new BitSet();
    filter.set(0, filterBits);
    return addressOf(filter);
  }

  Extent addressOf(Attributes attributes) {
    BitSet filter = new BitSet();
    for (String attribute : attributes.asList()) {
      for (int bit : bitsOf(attribute)) {
        filter.set(bit);
      }
    }
    return addressOf(filter);
  }

  Extent addressOf(BitSet filter) {
    char[] digits = new char[depth()];
    for (int level = 0; level < digits.length; level++) {
      int value = 0;
      for (int axis = 0; axis < dimensions; axis++) {
        value = 2 * value + (filter.get(level * dimensions + axis) ? 1 : 0);
      }
      digits[level] = Extent.digit(value);
    }
    return new Extent(dimensions, new String(digits));
  }

  /**
   * A test of whether an extent may hold a member of the audience. A list of such extents would be
   * exponentially long. A Bloom filter never proves that an attribute is present, so a negation
   * rules nothing out.
   */
  Predicate<Extent> targetOf(Audience audience) {
    Map<String, int[]> bits = new HashMap<>();
    return extent ->
        audience.maySelect(
            attribute -> allows(extent, bits.computeIfAbsent(attribute, this::bitsOf)),
            attribute -> false);
  }

  /** Parses an extent. Like the other {@code read} methods, it throws a refusal for bad digits. */
  Extent readExtent(String digits) {
    boolean valid = digits.length() <= depth();
    for (int i = 0; valid && i < digits.length(); i++) {
      int value = Character.digit(digits.charAt(i), 1 << dimensions);
      valid = value >= 0 && Extent.digit(value) == digits.charAt(i);
    }
    if (!valid) {
      throw Refusal.invalid("an extent is not on this surface");
    }
    return new Extent(dimensions, digits);
  }

  Extent readAddress(String digits) {
    if (digits.length() != depth()) {
      throw Refusal.invalid("an address has " + digits.length() + " digits, not " + depth());
    }
    return readExtent(digits);
  }

  TorusPositionRef read(Place place) {
    return new TorusPositionRef(
        place.getPeer(), readAddress(place.getAddress()), readExtent(place.getExtent()));
  }

  private int depth() {
    return (filterBits + dimensions - 1) / dimensions;
  }

  private int[] bitsOf(String attribute) {
    long hash = Fingerprint.of(attribute);
    int[] bits = new int[hashes];
    for (int i = 0; i < hashes; i++) {
      bits[i] = Math.floorMod(Fingerprint.mix(hash, i), filterBits);
    }
    return bits;
  }

  private static boolean allows(Extent extent, int[] bits) {
    for (int bit : bits) {
      if (extent.rulesOut(bit)) {
        return false;
      }
    }
    return true;
  }
}
