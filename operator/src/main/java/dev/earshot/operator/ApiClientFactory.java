package dev.earshot.operator;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.earshot.rpc.Addresses;
import dev.earshot.rpc.ProtocolHeaders;
import dev.earshot.rpc.tls.ClusterTls;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.http.BasicBuilder;
import io.fabric8.kubernetes.client.http.HttpRequest;
import io.fabric8.kubernetes.client.http.Interceptor;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.grpc.ManagedChannel;
import io.grpc.netty.NettyChannelBuilder;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Set;

/** Creates the operator's clients for the Kubernetes API server and the space directory. */
public final class ApiClientFactory {
  private static final Set<String> MUTATING = Set.of("POST", "PUT", "PATCH", "DELETE");

  /**
   * Left out of the count of writes: the Lease is renewed all the time, and an access review stores
   * nothing.
   */
  private static final List<String> UNCOUNTED =
      List.of("/apis/coordination.k8s.io/", "/apis/authorization.k8s.io/");

  private ApiClientFactory() {}

  /** The client counts writes at the HTTP layer, so that those of the operator SDK count too. */
  public static KubernetesClient kubernetes(Config config, MeterRegistry metrics) {
    Counter writes = metrics.counter("earshot.operator.writes");
    Interceptor counting =
        new Interceptor() {
          @Override
          public void before(BasicBuilder builder, HttpRequest request, RequestTags tags) {
            String path = request.uri().getPath();
            if (MUTATING.contains(request.method())
                && UNCOUNTED.stream().noneMatch(path::contains)) {
              writes.increment();
            }
          }
        };
    // A reconcile that fails is retried as a whole, and until then it should not hold a thread.
    config.setRequestRetryBackoffLimit(2);
    // During an upgrade, the CRDs may have fields that this operator does not know yet.
    ObjectMapper json =
        new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);
    return new KubernetesClientBuilder()
        .withConfig(config)
        .withKubernetesSerialization(new KubernetesSerialization(json, true))
        .withHttpClientBuilderConsumer(http -> http.addOrReplaceInterceptor("writes", counting))
        .build();
  }

  static ManagedChannel spaceDirectory(OperatorConfig config, ClusterTls tls) {
    return tls.secure(NettyChannelBuilder.forTarget(Addresses.target(config.spaceDirectory())))
        .disableServiceConfigLookUp()
        .intercept(ProtocolHeaders.clientInterceptor(config.cluster()))
        .build();
  }
}
