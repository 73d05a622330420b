package dev.earshot.peer;

import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.annotations.QuarkusMain;

/** Starts the peer. */
@QuarkusMain
public final class PeerMain {
  public static void main(String[] args) {
    // Quarkus answers a URL such as ?filter=n>1, which curl sends as typed, with an empty 400.
    System.setProperty("vertx.disableURIValidation", "true");
    Quarkus.run(args);
  }
}
