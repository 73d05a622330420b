package dev.earshot.model.text;

import dev.earshot.v1.GetStatusResponse;
import dev.earshot.v1.Health;
import dev.earshot.v1.ServiceStatus;
import dev.earshot.v1.SpaceStatus;
import java.util.Map;

/** A cluster's status, as the HTTP API and the command line both write it. */
public final class StatusJson {
  private StatusJson() {}

  public static Map<String, Object> of(GetStatusResponse status) {
    return ApiJson.object(
        "healthy", status.getHealthy(),
        "peer", status.getPeer(),
        "services", status.getServicesList().stream().map(StatusJson::service).toList(),
        "spaces", status.getSpacesList().stream().map(StatusJson::space).toList());
  }

  public static String word(Health health) {
    return ApiJson.word(health, "HEALTH_");
  }

  private static Map<String, Object> service(ServiceStatus service) {
    return ApiJson.object(
        "name", service.getName(),
        "health", word(service.getHealth()),
        "detail", service.getDetail());
  }

  private static Map<String, Object> space(SpaceStatus space) {
    return ApiJson.object(
        "name", space.getName(),
        "health", word(space.getHealth()),
        "detail", space.getDetail(),
        "topology", space.getTopology(),
        "peers", space.getPeers(),
        "members", space.getMembers(),
        "missing", space.getMissingList());
  }
}
