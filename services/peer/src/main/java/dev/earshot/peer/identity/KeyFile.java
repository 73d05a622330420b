package dev.earshot.peer.identity;

import dev.earshot.kit.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** A key set in a file. */
record KeyFile(Path file) implements KeySource {
  @Override
  public String read() throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new IOException("it is past the limit of " + MAX_BYTES + " bytes");
      }
      return Texts.decode(bytes);
    } catch (NoSuchFileException absent) {
      throw new IOException("there is no such file", absent);
    }
  }

  @Override
  public String location() {
    return file.toString();
  }
}
