package dev.earshot.operator.replay;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.earshot.operator.kube.PodHttpClient;
import dev.earshot.operator.probe.ProbeInstructions;
import dev.earshot.operator.probe.ProbeReport;
import dev.earshot.operator.probe.ProbeSettings;
import java.io.IOException;

/** Sends instructions to a probe's pod, and returns its report. */
@FunctionalInterface
public interface ProbeClient {
  ProbeReport send(String address, String run, ProbeInstructions instructions) throws IOException;

  static ProbeClient over(PodHttpClient http) {
    ObjectMapper json =
        new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);
    return (address, run, instructions) ->
        json.readValue(
            http.put(address, ProbeSettings.path(run), json.writeValueAsString(instructions)),
            ProbeReport.class);
  }
}
