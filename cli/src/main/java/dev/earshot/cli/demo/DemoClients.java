package dev.earshot.cli.demo;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Subscription;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.model.request.SubscriptionSpec;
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

/** A client on each peer. Whatever goes through them is entered in the ledger. */
final class DemoClients implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  /** A subscription, with its page in the ledger. */
  record Listener(Subscription subscription, DemoDeliveryChecker.Account account) {
    String peer() {
      return subscription.ready().getPeer();
    }
  }

  private final DemoDeliveryChecker ledger;
  private final List<EarshotClient> clients = new ArrayList<>();
  private int published;

  DemoClients(LocalCluster cluster, DemoDeliveryChecker ledger) {
    this.ledger = ledger;
    List<String> addresses =
        new ArrayList<>(cluster.peers().stream().map(ClusterProcess::address).toList());
    for (int i = 0; i < addresses.size(); i++) {
      clients.add(EarshotClient.builder(addresses).build());
      Collections.rotate(addresses, -1);
    }
  }

  /** The client that starts out on the n-th peer, counting round. */
  EarshotClient client(int n) {
    return clients.get(n % clients.size());
  }

  Listener subscribe(int peer, SubscribeRequest.Builder builder) {
    SubscribeRequest request = builder.build();
    DemoDeliveryChecker.Account account =
        ledger.open(
            request.getName(),
            SubscriptionSpec.of(request).selector(),
            !request.getFrom().isEmpty());
    Subscription subscription =
        client(peer)
            .subscribe(
                request,
                event -> {
                  if (event.hasMessage()) {
                    ledger.received(account, event.getMessage().getId());
                  }
                });
    return new Listener(subscription, account);
  }

  /** Publishes through the first peer, and checks the receipt. */
  CompletableFuture<PublishResponse> publishForReceipt(Message.Builder builder) {
    Message message = numbered(builder);
    int selected = ledger.expect(message);
    PublishRequest request =
        PublishRequest.newBuilder()
            .setMessage(message)
            .setWait(true)
            .setTimeout(com.google.protobuf.Duration.newBuilder().setSeconds(PATIENCE.toSeconds()))
            .build();
    return client(0)
        .publishAsync(request)
        .thenApply(
            receipt -> {
              ledger.checkReceipt(receipt, selected);
              return receipt;
            });
  }

  void publish(Message.Builder builder) {
    Message message = numbered(builder);
    ledger.expect(message);
    client(0).publish(message);
  }

  /** Gives up after a while, and leaves it to the ledger to say what is wrong. */
  static void awaitOrGiveUp(BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean() && System.nanoTime() - start < PATIENCE.toNanos()) {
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
