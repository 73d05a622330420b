package dev.earshot.rpc.tls;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/**
 * Reads certificates, keys, key sets and tokens as text, in whichever Unicode encoding they were
 * saved.
 */
public final class CredentialTextReader {
  /** The size limit of a Kubernetes Secret. */
  public static final int MAX_BYTES = 1 << 20;

  private CredentialTextReader() {}

  /** A failure's message names the file and the cause, in words fit for a user. */
  public static String read(Path file) throws IOException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new IOException(file + " is missing", e);
    } catch (AccessDeniedException e) {
      throw new IOException("this user may not read " + file, e);
    } catch (IOException e) {
      throw new IOException("cannot read " + file + ": " + e.getMessage(), e);
    }
    if (bytes.length > MAX_BYTES) {
      throw new IOException(file + " is larger than 1 MiB");
    }
    return decode(bytes);
  }

  /**
   * UTF-8, or what a Windows shell writes. The first character of all these formats is ASCII, so
   * its zero bytes tell the encoding where there is no byte-order mark.
   */
  public static String decode(byte[] bytes) {
    int start = bytes.length < Integer.BYTES ? -1 : ByteBuffer.wrap(bytes).getInt();
    Charset charset;
    if (start == 0xFFFE0000 || (start & 0x00FFFFFF) == 0) {
      charset = Charset.forName("UTF-32LE");
    } else if (start >>> 16 == 0) {
      charset = Charset.forName("UTF-32BE");
    } else if (start >>> 16 == 0xFFFE || (start & 0x00FF0000) == 0) {
      charset = UTF_16LE;
    } else if (start >>> 16 == 0xFEFF || start >>> 24 == 0) {
      charset = UTF_16BE;
    } else {
      charset = UTF_8;
    }
    // Concatenated files have a byte-order mark at the start of each part.
    return new String(bytes, charset).replace("\uFEFF", "");
  }
}
