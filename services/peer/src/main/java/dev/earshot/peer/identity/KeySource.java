package dev.earshot.peer.identity;

import java.io.IOException;

/** Where the text of a key set comes from. */
interface KeySource {

  /** Blocks, but not for long. No exception quotes a secret or what was read. */
  String read() throws IOException;

  /** For the log. */
  String location();
}
