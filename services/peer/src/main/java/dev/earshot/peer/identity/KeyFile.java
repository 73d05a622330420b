package dev.earshot.peer.identity;

import dev.earshot.kit.Texts;
import java.io.IOException;
import java.nio.file.Path;

/** A key set in a file. */
record KeyFile(Path file) implements KeySource {
  @Override
  public String read() throws IOException {
    return Texts.read(file);
  }

  @Override
  public String location() {
    return file.toString();
  }
}
