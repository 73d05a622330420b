package dev.earshot.operator.pool;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.FakeCluster;
import dev.earshot.operator.resource.PeerPool;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InitialPoolCreatorTest {
  private static final String POOL =
      """
      apiVersion: earshot.dev/v1
      kind: PeerPool
      metadata: {name: first}
      spec: {replicas: 5}
      """;

  @RegisterExtension final FakeCluster cluster = new FakeCluster();

  private final InitialPoolCreator seed = new InitialPoolCreator(cluster.api, "seed");

  @Test
  void thePoolIsCreatedOnceAndNotAgainAfterItIsDeleted() {
    assertThat(cluster.writesDuring(seed::createOnce)).isZero();
    ConfigMap configMap = offer(POOL);

    seed.createOnce();

    PeerPool pool = cluster.get(PeerPool.class, "first");
    assertThat(pool.getSpec().replicas()).isEqualTo(5);
    assertThat(pool.hasOwnerReferenceFor(configMap)).isTrue();
    cluster.client.resource(pool).delete();
    assertThat(cluster.writesDuring(new InitialPoolCreator(cluster.api, "seed")::createOnce))
        .isZero();
  }

  @Test
  void anExistingPoolIsLeftAsItIs() {
    cluster.create(PeerPool.class, "first", "replicas: 1");
    offer(POOL);

    seed.createOnce();

    assertThat(cluster.get(PeerPool.class, "first").getSpec().replicas()).isOne();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "a: [", "just text", "apiVersion: v1\nkind: Pod\nmetadata: {name: x}"})
  void anythingElseIsRefusedOnce(String text) {
    offer(text);

    seed.createOnce();
    seed.createOnce();

    assertThat(cluster.events()).containsExactly("Refused");
    assertThat(cluster.api.pods(Map.of())).isEmpty();
  }

  private ConfigMap offer(String yaml) {
    var builder = new ConfigMapBuilder().withNewMetadata().withName("seed").endMetadata();
    return cluster.client.resource(builder.addToData("peerpool.yaml", yaml).build()).create();
  }
}
