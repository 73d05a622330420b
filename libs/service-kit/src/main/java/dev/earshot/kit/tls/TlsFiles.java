package dev.earshot.kit.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** The three PEM texts of a TLS Secret, as cert-manager lays it out. */
public record TlsFiles(String certificate, String key, String authorities) {
  public static final String CERTIFICATE = "tls.crt";
  public static final String KEY = "tls.key";
  public static final String AUTHORITIES = "ca.crt";

  /** No Secret holds more. */
  private static final int MAX_BYTES = 1 << 20;

  static TlsFiles read(Path dir) {
    return new TlsFiles(
        text(dir.resolve(CERTIFICATE)), text(dir.resolve(KEY)), text(dir.resolve(AUTHORITIES)));
  }

  static String text(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new IllegalArgumentException(file + " is larger than 1 MiB");
      }
      return new String(bytes, UTF_8).replace("\uFEFF", "");
    } catch (NoSuchFileException e) {
      throw new IllegalArgumentException(file + " is missing", e);
    } catch (AccessDeniedException e) {
      throw new IllegalArgumentException("this user may not read " + file, e);
    } catch (IOException e) {
      throw new IllegalArgumentException("cannot read " + file + ": " + e.getMessage(), e);
    }
  }

  @Override
  public String toString() {
    return String.join(", ", CERTIFICATE, KEY, AUTHORITIES);
  }
}
