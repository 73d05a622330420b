package dev.earshot.operator.probe;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.earshot.kit.ListenAddressCheck;
import dev.earshot.rpc.tls.ClusterTls;
import io.quarkus.runtime.ShutdownEvent;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.BodyHandler;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.jspecify.annotations.Nullable;

/** Runs the probe, if this process is one, and takes the operator's instructions over HTTP. */
@Singleton
final class ProbeControlHttpHandler {
  private static final long MAX_BODY_BYTES = 1 << 20;

  private final ObjectMapper json =
      new ObjectMapper()
          .enable(DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES)
          // The operator may be upgraded while a replay runs.
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);
  private final Optional<String> configured;
  private final Config config;
  private final ClusterTls tls;
  private @Nullable DeliveryProbe probe;

  ProbeControlHttpHandler(
      @ConfigProperty(name = "earshot.probe") Optional<String> configured,
      Config config,
      ClusterTls tls) {
    this.config = config;
    this.tls = tls;
    this.configured = configured;
  }

  void starting(@Observes Router router) throws JsonProcessingException {
    if (configured.isPresent()) {
      ListenAddressCheck.checkInternalService(
          config.getValue("quarkus.http.host", String.class),
          tls,
          config.getValue("earshot.insecure", Boolean.class));
      ProbeSettings settings = json.readValue(configured.get(), ProbeSettings.class);
      DeliveryProbe started = DeliveryProbe.start(settings, PeerClientFactory.from(config));
      probe = started;
      router
          .put(ProbeSettings.path(settings.run()))
          .handler(BodyHandler.create(false).setBodyLimit(MAX_BODY_BYTES))
          .handler(request -> answer(started, request));
    }
  }

  private void answer(DeliveryProbe running, RoutingContext request) {
    if (!tls.admit(request.request().sslSession()).isOk()) {
      request.response().setStatusCode(403).end("orders need the cluster's certificate");
      return;
    }
    try {
      ProbeInstructions instructions =
          json.readValue(
              requireNonNullElse(request.body().asString(), ""), ProbeInstructions.class);
      request
          .response()
          .putHeader("Content-Type", "application/json")
          .end(json.writeValueAsString(running.instruct(instructions)));
    } catch (JsonProcessingException malformed) {
      request
          .response()
          .setStatusCode(400)
          .putHeader("Content-Type", "text/plain")
          .end(malformed.getOriginalMessage());
    }
  }

  void stopping(@Observes ShutdownEvent event) {
    if (probe != null) {
      probe.close();
    }
  }
}
