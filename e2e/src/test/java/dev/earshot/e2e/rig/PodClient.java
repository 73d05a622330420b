package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Waiting.TIMEOUT;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.EarshotException;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.SubscribeRequest;
import io.grpc.Status;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.samplers.Sampler;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The client of {@code e2e/cluster/run}. It runs in a pod, beside an installation's Services. */
public final class PodClient {
  private static final String SERVICE = "earshot:7400";
  private static final Path CA_FILE = Path.of(System.getenv("EARSHOT_CA_FILE"));
  private static final Path TOKEN_FILE = Path.of(System.getenv("EARSHOT_TOKEN_FILE"));

  private final DeliveryChecker checker = new DeliveryChecker();
  private final String topic = "test." + UUID.randomUUID();

  private final String space;

  private PodClient(String space) {
    this.space = space;
  }

  public static void main(String[] args) {
    try {
      var client = new PodClient(args.length > 1 ? args[1] : "default");
      switch (args[0]) {
        case "greet" -> client.greet();
        case "traffic" ->
            client.sendTraffic(Messages::retained, traffic -> {}, GAP_REASON_RECONNECTED);
        case "refusable" ->
            client.sendTraffic(Messages::retained, TrafficGenerator::allowingRefusals);
        case "unbroken" -> client.sendTraffic(PodClient::eitherKind, traffic -> {});
        case "crowd" -> client.holdMembers(25);
        case "try" -> System.out.println(client.tryTokenOnInput());
        case "internal" -> callInternalServices();
        case "space" -> System.out.println(connect().spaces().get(client.space));
        case "topology" ->
            System.out.println(connect().spaces().overlay(client.space).getTopology());
        case "flood" -> OverloadClient.run();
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
    return asAdmin(List.of(SERVICE))
        .openTelemetry(OpenTelemetrySdk.builder().setTracerProvider(tracing).build())
        .deadline(TIMEOUT)
        .connect();
  }

  static EarshotClient.Builder asAdmin(List<String> addresses) {
    return EarshotClient.builder(addresses).tls(CA_FILE).tokenFile(TOKEN_FILE);
  }

  /** Tells the script to go ahead, and returns when that closes this program's input. */
  static void waitForScript() throws IOException {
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
    assertThat(checker.settle().delivered()).isEqualTo(2);
  }

  private String tryTokenOnInput() throws IOException {
    String token = new String(System.in.readAllBytes(), UTF_8);
    var builder = EarshotClient.builder(List.of(SERVICE)).tls(CA_FILE);
    try (EarshotClient client = (token.isEmpty() ? builder : builder.token(token)).connect()) {
      client.publish(numbered(client, Messages.live()).build());
      return "OK";
    } catch (EarshotException e) {
      return e.code() + ": " + e.getMessage();
    }
  }

  private static void callInternalServices() throws IOException {
    String token = Files.readString(TOKEN_FILE);
    String suffix = "." + Files.readString(TOKEN_FILE.resolveSibling("namespace")) + ".svc:";
    List<InternalCall> calls = new ArrayList<>(List.of(new InternalCall("peer", SERVICE, CA_FILE)));
    Map.of("bootstrap-directory", 7391, "space-directory", 7392, "sync-cache", 7393)
        .forEach(
            (name, port) ->
                calls.add(new InternalCall(name, "earshot-" + name + suffix + port, CA_FILE)));
    for (InternalCall call : calls) {
      assertThat(call.with(token, null)).as(call.name()).isEqualTo(Status.Code.UNAUTHENTICATED);
    }
  }

  private static Message.Builder eitherKind() {
    return ThreadLocalRandom.current().nextBoolean() ? Messages.live() : Messages.retained();
  }

  private void sendTraffic(
      Supplier<Message.Builder> drafts, Consumer<TrafficGenerator> terms, GapReason... allowed)
      throws IOException {
    List<CheckedSubscription> subscribers =
        Stream.generate(() -> subscribe(connect())).limit(6).toList();
    for (GapReason reason : allowed) {
      subscribers.forEach(subscription -> subscription.allowing(reason));
    }
    EarshotClient client = connect();
    TrafficGenerator traffic = new TrafficGenerator(() -> publish(client, drafts.get()));
    terms.accept(traffic);
    await("traffic").until(() -> traffic.acknowledged() > 0);
    waitForScript();
    int before = traffic.acknowledged();
    await("traffic to outlast the script").until(() -> traffic.acknowledged() > before + 200);
    traffic.finish();
    DeliveryCounts counts = checker.settle();
    int moves = subscribers.stream().mapToInt(subscription -> subscription.readies() - 1).sum();
    System.out.printf(
        "%d published, %d refused; %s; subscribers moved %d times%n",
        traffic.acknowledged(), traffic.refusals().size(), counts, moves);
  }

  private void holdMembers(int count) throws IOException {
    EarshotClient client = connect();
    for (int i = 0; i < count; i++) {
      subscribe(client);
    }
    waitForScript();
    System.out.println(count + " members");
  }

  private CheckedSubscription subscribe(EarshotClient client, String... attributes) {
    SubscribeRequest request =
        SubscribeRequest.newBuilder()
            .setSpace(space)
            .setTopic(topic)
            .addAllAttributes(List.of(attributes))
            .build();
    CheckedSubscription subscription = checker.open(request);
    client.subscribe(request, subscription::record);
    await("ready").until(() -> subscription.readies() > 0);
    return subscription;
  }

  private CompletableFuture<?> publish(EarshotClient client, Message.Builder draft) {
    return client.publishAsync(numbered(client, draft).build()).thenApply(this::acknowledge);
  }

  private PublishRequest.Builder numbered(EarshotClient client, Message.Builder draft) {
    return PublishRequest.newBuilder()
        .setSpace(space)
        .setMessage(checker.number(client, draft.setTopic(topic)));
  }

  private PublishResponse acknowledge(PublishResponse response) {
    checker.acknowledge(response.getId());
    return response;
  }
}
