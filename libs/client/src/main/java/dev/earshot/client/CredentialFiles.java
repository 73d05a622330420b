package dev.earshot.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.joining;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.regex.Pattern;

/**
 * Reads token and CA files, including the UTF-16 that a Windows shell writes. A bad file throws
 * {@link IllegalArgumentException}.
 */
final class CredentialFiles {
  private static final int MAX_CA_BYTES = 4 << 20;
  private static final Pattern BYTE_ORDER_MARKS_AND_ZEROS =
      Pattern.compile("\\xEF\\xBB\\xBF|\\xFF\\xFE|\\xFE\\xFF|\\x00");
  private static final Pattern CERTIFICATE = Pattern.compile("-----BEGIN CERTIFICATE-----([^-]*)");
  private static final String BLOCK =
      "-----BEGIN CERTIFICATE-----\n%s\n-----END CERTIFICATE-----\n";

  private CredentialFiles() {}

  /** Decodes ASCII text in any Unicode encoding, by dropping byte-order marks and zero bytes. */
  static String ascii(byte[] bytes) {
    return BYTE_ORDER_MARKS_AND_ZEROS.matcher(new String(bytes, ISO_8859_1)).replaceAll("");
  }

  /** One certificate or more, from PEM or DER. */
  static InputStream authorities(Path file) {
    String problem = file + " holds no PEM certificate, or a damaged one";
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_CA_BYTES + 1);
      if (bytes.length > MAX_CA_BYTES) {
        throw new IllegalArgumentException("the CA file " + file + " is larger than 4 MiB");
      }
      // The JDK passes over a certificate that is indented, or shares its line with the last.
      String blocks =
          CERTIFICATE
              .matcher(ascii(bytes))
              .results()
              .map(block -> BLOCK.formatted(block.group(1).replaceAll("[^\\w+/=]", "")))
              .collect(joining());
      var plain = new ByteArrayInputStream(blocks.isEmpty() ? bytes : blocks.getBytes(ISO_8859_1));
      if (CertificateFactory.getInstance("X.509").generateCertificates(plain).isEmpty()) {
        throw new IllegalArgumentException(problem);
      }
      plain.reset();
      return plain;
    } catch (IOException e) {
      throw new IllegalArgumentException("cannot read the CA file " + file, e);
    } catch (CertificateException e) {
      throw new IllegalArgumentException(problem, e);
    }
  }
}
