package dev.earshot.operator.kube;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;

/** A truncated SHA-256 of some text, which is the same in every run of the operator. */
public final class ShortHash {
  private ShortHash() {}

  public static String of(String text) {
    return Hashing.sha256().hashString(text, UTF_8).toString().substring(0, 16);
  }
}
