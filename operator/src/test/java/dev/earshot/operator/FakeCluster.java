package dev.earshot.operator;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.operator.kube.OperatorLabels;
import dev.earshot.operator.kube.OwnerReferences;
import dev.earshot.operator.kube.PodCredentials;
import dev.earshot.operator.kube.PodSpecs;
import dev.earshot.operator.kube.PodStatuses;
import dev.earshot.operator.pool.PeerDefaults;
import dev.earshot.operator.resource.ResourceStatus;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.ConfigBuilder;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.fabric8.mockwebserver.MockWebServer;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** An empty namespace on virtual time. The test plays Kubernetes' own controllers. */
public final class FakeCluster implements BeforeEachCallback {
  public static final String NAMESPACE = "test";
  public static final PeerDefaults DEFAULTS =
      new PeerDefaults(
          "earshot/peer:1",
          "IfNotPresent",
          List.of("registry"),
          List.of(PodSpecs.variable("EARSHOT_SYNC_CACHE", "cache:7393")),
          false,
          PodCredentials.NONE,
          Optional.empty());

  // One server and client serve every test, as starting them takes seconds.
  private static final FakeApiServer SERVER = new FakeApiServer();
  private static final MeterRegistry TRAFFIC = new SimpleMeterRegistry();
  private static final KubernetesClient CLIENT = connect();

  /** Keeps a deleted pod terminating, as a kubelet would. */
  private static final String RUNNING = "test/running";

  public final KubernetesClient client = CLIENT;
  public final MeterRegistry metrics = new SimpleMeterRegistry();
  private Instant now = Instant.now().truncatedTo(ChronoUnit.SECONDS);
  public final KubernetesApi api = new KubernetesApi(CLIENT, NAMESPACE, () -> now);
  private int addresses;

  private static KubernetesClient connect() {
    var server = new MockWebServer();
    server.setDispatcher(SERVER);
    server.start(InetAddress.getLoopbackAddress(), 0);
    Config config =
        new ConfigBuilder(Config.empty())
            .withMasterUrl("http://127.0.0.1:" + server.getPort())
            .withNamespace(NAMESPACE)
            .withHttp2Disable()
            .build();
    return ApiClientFactory.kubernetes(config, TRAFFIC);
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    SERVER.reset();
    refuse("nothing");
  }

  public void pass(Duration time) {
    now = now.plus(time);
  }

  public void refuse(String pathPart) {
    SERVER.refused = pathPart;
  }

  /** The requests that change something, as the operator's own counter has them. */
  public long writesDuring(Runnable action) {
    Counter writes = TRAFFIC.counter("earshot.operator.writes");
    double before = writes.count();
    action.run();
    return Math.round(writes.count() - before);
  }

  /** Creates a resource with the defaults of its checked-in CRD. */
  public <T extends HasMetadata> T create(Class<T> type, String name, String specYaml) {
    ObjectNode spec = api.json().unmarshal("---\n" + specYaml, ObjectNode.class);
    fillDefaults(spec, specSchema(type));
    var resource = Map.of("metadata", Map.of("name", name), "spec", spec);
    return client.resource(api.json().convertValue(resource, type)).create();
  }

  private JsonNode specSchema(Class<? extends HasMetadata> type) {
    Path crds = Path.of(System.getProperty("earshot.root"), "charts/earshot/crds");
    try {
      String yaml = Files.readString(crds.resolve(HasMetadata.getFullResourceName(type) + ".yaml"));
      return api.json()
          .unmarshal(yaml, JsonNode.class)
          .at("/spec/versions/0/schema/openAPIV3Schema/properties/spec");
    } catch (IOException unreadable) {
      throw new UncheckedIOException(unreadable);
    }
  }

  private static void fillDefaults(ObjectNode value, JsonNode schema) {
    for (var field : schema.path("properties").properties()) {
      if (!value.has(field.getKey()) && field.getValue().has("default")) {
        value.set(field.getKey(), field.getValue().get("default"));
      }
      if (value.get(field.getKey()) instanceof ObjectNode nested) {
        fillDefaults(nested, field.getValue());
      }
    }
  }

  public <T extends HasMetadata> T get(Class<T> type, String name) {
    return api.get(type, name).orElseThrow();
  }

  public void patch(Class<? extends HasMetadata> type, String name, String yaml) {
    JsonNode patch = api.json().unmarshal("---\n" + yaml, JsonNode.class);
    client
        .resources(type)
        .withName(name)
        .patch(PatchContext.of(PatchType.JSON_MERGE), patch.toString());
  }

  public Condition ready(
      Class<? extends CustomResource<?, ? extends ResourceStatus>> type, String name) {
    return get(type, name).getStatus().readyCondition().orElseThrow();
  }

  public List<String> events() {
    return client.v1().events().list().getItems().stream().map(Event::getReason).toList();
  }

  /** Gives the Deployment its number of ready pods, and says so in its status. */
  public void rollOut(String name) {
    Deployment deployment = get(Deployment.class, name);
    int replicas = deployment.getSpec().getReplicas();
    List<String> wanted = IntStream.range(0, replicas).mapToObj(i -> name + "-own-" + i).toList();
    Set<String> present = new HashSet<>();
    for (Pod pod :
        client
            .pods()
            .withLabel(OperatorLabels.POOL, name)
            .withoutLabel(OperatorLabels.REPLAY)
            .list()
            .getItems()) {
      present.add(PodStatuses.name(pod));
      if (!wanted.contains(PodStatuses.name(pod))) {
        remove(PodStatuses.name(pod));
      }
    }
    for (String pod : wanted) {
      if (!present.contains(pod)) {
        ObjectMeta metadata = OwnerReferences.child(deployment, pod, OperatorLabels.ofPeers(name));
        api.create(new PodBuilder().withMetadata(metadata).build());
        start(pod);
      }
    }
    patch(
        Deployment.class,
        name,
        "status: {observedGeneration: %d, replicas: %d, readyReplicas: %2$d, updatedReplicas: %2$d}"
            .formatted(deployment.getMetadata().getGeneration(), replicas));
  }

  public void start(String pod) {
    patch(
        Pod.class,
        pod,
        """
        metadata: {finalizers: [%s]}
        status: {phase: Running, podIP: 127.0.1.%d, conditions: [{type: Ready, status: "True"}]}
        """
            .formatted(RUNNING, ++addresses));
  }

  /** Ends a pod, whether or not it was already terminating. */
  public void remove(String pod) {
    patch(Pod.class, pod, "metadata: {finalizers: null}");
    client.pods().withName(pod).delete();
  }
}
