package dev.earshot.console;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Reads the web console's static files from the class path. */
public final class Assets {
  /** Allows no {@code ..}, so that a request cannot reach other resources. */
  private static final Pattern PATH =
      Pattern.compile("([a-z]+/)?[a-z0-9-]+(\\.min)?\\.(html|css|js|svg)");

  private static final Map<String, String> TYPES =
      Map.of(
          "html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

  private Assets() {}

  public static Optional<byte[]> read(String path) {
    if (!PATH.matcher(path).matches()) {
      return Optional.empty();
    }
    try (InputStream in = Assets.class.getResourceAsStream("/console/" + path)) {
      return in == null ? Optional.empty() : Optional.of(in.readAllBytes());
    } catch (IOException damaged) {
      throw new UncheckedIOException(damaged);
    }
  }

  public static String contentType(String path) {
    return TYPES.get(path.substring(path.lastIndexOf('.') + 1)) + ";charset=utf-8";
  }

  /** The content's SHA-256 hash, in Base64. */
  public static String sha256(byte[] content) {
    try {
      return Base64.getEncoder()
          .encodeToString(MessageDigest.getInstance("SHA-256").digest(content));
    } catch (NoSuchAlgorithmException impossible) {
      throw new IllegalStateException(impossible);
    }
  }
}
