package dev.earshot.peer.identity;

import dev.earshot.rpc.tls.CredentialTextReader;
import java.io.IOException;
import java.nio.file.Path;

/** A key set in a file. */
record FileKeySource(Path file) implements KeySource {
  @Override
  public String read() throws IOException {
    return CredentialTextReader.read(file);
  }

  @Override
  public String location() {
    return file.toString();
  }
}
