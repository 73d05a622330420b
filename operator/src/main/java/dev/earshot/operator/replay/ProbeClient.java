package dev.earshot.operator.replay;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.earshot.operator.kube.PodHttpClient;
import dev.earshot.operator.probe.ProbeInstructions;
import dev.earshot.operator.probe.ProbeReport;
import dev.earshot.operator.probe.ProbeSettings;
import java.io.IOException;

/** How the operator talks to a probe. */
@FunctionalInterface
public interface ProbeClient {
  ProbeReport send(String address, String run, ProbeInstructions orders) throws IOException;

  static ProbeClient over(PodHttpClient http) {
    ObjectMapper json =
        new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);
    return (address, run, orders) ->
        json.readValue(
            http.put(address, ProbeSettings.path(run), json.writeValueAsString(orders)),
            ProbeReport.class);
  }
}
