package dev.earshot.bench.harness;

import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A publisher and its subscribers, connected through one system. */
public interface SystemUnderTest extends AutoCloseable {
  /** Hands the message to the client library, which keeps the array. */
  void publish(byte[] payload);

  /** Completes once the system has acknowledged the message as stored. */
  default CompletableFuture<?> store(byte[] payload) {
    throw new UnsupportedOperationException("this system stores nothing");
  }

  List<? extends SubscriberStats> subscribers();

  @Override
  void close();
}
