package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Waiting.PATIENCE;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.SubscribeRequest;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.samplers.Sampler;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** The client of {@code e2e/cluster/run}. It runs in a pod, beside an installation's Services. */
public final class PodClient {
  private static final String SERVICE = "earshot:7400";

  private final Ledger ledger = new Ledger();
  private final String topic = "test." + UUID.randomUUID();

  private PodClient() {}

  public static void main(String[] args) {
    try {
      switch (args[0]) {
        case "greet" -> new PodClient().greet();
        case "traffic" -> new PodClient().sendRetainedTraffic();
        case "crowd" -> new PodClient().holdMembers(25);
        case "flood" -> Flood.run();
        case "trace" -> TracedPublish.run(List.of(args).subList(1, args.length));
        default -> throw new IllegalArgumentException("unknown command " + args[0]);
      }
      System.exit(0);
    } catch (Exception | AssertionError e) {
      System.out.println(e);
      System.exit(1);
    }
  }

  /** A connection of its own through the Service. It asks that nothing be traced. */
  static EarshotClient connect() {
    var tracing = SdkTracerProvider.builder().setSampler(Sampler.alwaysOff()).build();
    return EarshotClient.builder(List.of(SERVICE))
        .openTelemetry(OpenTelemetrySdk.builder().setTracerProvider(tracing).build())
        .deadline(PATIENCE)
        .connect();
  }

  /** Tells the script to go ahead, and returns when that closes this program's input. */
  static void letTheScriptAct() throws IOException {
    System.out.println("under way");
    System.in.transferTo(OutputStream.nullOutputStream());
  }

  private void greet() {
    subscribe(connect(), "gpu", "region=eu");
    subscribe(connect(), "gpu", "region=us");
    EarshotClient client = connect();
    for (Message.Builder draft : List.of(Messages.live(), Messages.retained())) {
      var request = numbered(client, draft.setAudience("gpu & region=eu")).setWait(true);
      assertThat(acknowledge(client.publish(request.build())))
          .returns(true, PublishResponse::getComplete)
          .returns(1L, PublishResponse::getDelivered);
    }
    assertThat(ledger.settle().delivered()).isEqualTo(2);
  }

  private void sendRetainedTraffic() throws IOException {
    List<Account> subscribers =
        Stream.generate(() -> subscribe(connect()).allowing(GAP_REASON_RECONNECTED))
            .limit(6)
            .toList();
    EarshotClient client = connect();
    Traffic traffic = new Traffic(() -> publishRetained(client));
    await("traffic").until(() -> traffic.acknowledged() > 0);
    letTheScriptAct();
    int before = traffic.acknowledged();
    await("traffic to outlast the script").until(() -> traffic.acknowledged() > before + 200);
    traffic.finish();
    Figures figures = ledger.settle();
    int moves = subscribers.stream().mapToInt(account -> account.readies() - 1).sum();
    System.out.printf(
        "%d published; %s; subscribers moved %d times%n", traffic.acknowledged(), figures, moves);
  }

  private void holdMembers(int count) throws IOException {
    EarshotClient client = connect();
    for (int i = 0; i < count; i++) {
      subscribe(client);
    }
    letTheScriptAct();
    System.out.println(count + " members");
  }

  private Account subscribe(EarshotClient client, String... attributes) {
    SubscribeRequest request =
        SubscribeRequest.newBuilder().setTopic(topic).addAllAttributes(List.of(attributes)).build();
    Account account = ledger.open(request);
    client.subscribe(request, account::record);
    await("ready").until(() -> account.readies() > 0);
    return account;
  }

  private CompletableFuture<?> publishRetained(EarshotClient client) {
    return client
        .publishAsync(numbered(client, Messages.retained()).build())
        .thenApply(this::acknowledge);
  }

  private PublishRequest.Builder numbered(EarshotClient client, Message.Builder draft) {
    return PublishRequest.newBuilder().setMessage(ledger.number(client, draft.setTopic(topic)));
  }

  private PublishResponse acknowledge(PublishResponse response) {
    ledger.acknowledge(response.getId());
    return response;
  }
}
