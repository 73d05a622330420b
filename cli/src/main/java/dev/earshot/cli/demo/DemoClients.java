package dev.earshot.cli.demo;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Subscription;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.SubscribeRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** One client for each peer. Every publish and delivery through them is reported to the checker. */
final class DemoClients implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofSeconds(60);

  /** A subscription, and the checker's record of it. */
  record Subscriber(Subscription subscription, DemoDeliveryChecker.MemberLog log) {
    String peer() {
      return subscription.ready().getPeer();
    }
  }

  private final DemoDeliveryChecker checker;
  private final List<EarshotClient> clients = new ArrayList<>();
  private int published;

  DemoClients(LocalCluster cluster, DemoDeliveryChecker checker) {
    this.checker = checker;
    List<String> addresses =
        new ArrayList<>(cluster.peers().stream().map(ClusterProcess::address).toList());
    for (int i = 0; i < addresses.size(); i++) {
      clients.add(EarshotClient.builder(addresses).build());
      Collections.rotate(addresses, -1);
    }
  }

  /** The client that first connects to peer {@code n}, modulo the number of peers. */
  EarshotClient client(int n) {
    return clients.get(n % clients.size());
  }

  Subscriber subscribe(int peer, SubscribeRequest.Builder builder) {
    SubscribeRequest request = builder.build();
    DemoDeliveryChecker.MemberLog log =
        checker.open(
            request.getName(),
            ValidatedSubscribeRequest.of(request).selector(),
            !request.getFrom().isEmpty());
    Subscription subscription =
        client(peer)
            .subscribe(
                request,
                event -> {
                  if (event.hasMessage()) {
                    checker.received(log, event.getMessage().getId());
                  }
                });
    return new Subscriber(subscription, log);
  }

  /** Publishes through the first peer, and checks the receipt. */
  CompletableFuture<PublishResponse> publishForReceipt(Message.Builder builder) {
    Message message = numbered(builder);
    int selected = checker.expect(message);
    PublishRequest request =
        PublishRequest.newBuilder()
            .setMessage(message)
            .setWait(true)
            .setTimeout(com.google.protobuf.Duration.newBuilder().setSeconds(TIMEOUT.toSeconds()))
            .build();
    return client(0)
        .publishAsync(request)
        .thenApply(
            receipt -> {
              checker.checkReceipt(receipt, selected);
              return receipt;
            });
  }

  void publish(Message.Builder builder) {
    Message message = numbered(builder);
    checker.expect(message);
    client(0).publish(message);
  }

  /**
   * Waits for the condition. On a timeout it just returns, and the checker later reports what is
   * missing.
   */
  static void awaitOrGiveUp(BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean() && System.nanoTime() - start < TIMEOUT.toNanos()) {
      LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
    }
  }

  @Override
  public void close() {
    clients.forEach(EarshotClient::close);
  }

  private Message numbered(Message.Builder message) {
    return message.setId("message-" + ++published).build();
  }
}
