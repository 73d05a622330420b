package dev.earshot.operator.replay;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.earshot.operator.kube.PodHttp;
import dev.earshot.operator.probe.Orders;
import dev.earshot.operator.probe.Report;
import dev.earshot.operator.probe.Settings;
import java.io.IOException;

/** How the operator talks to a probe. */
@FunctionalInterface
public interface ProbeLink {
  Report send(String address, String run, Orders orders) throws IOException;

  static ProbeLink over(PodHttp http) {
    ObjectMapper json =
        new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);
    return (address, run, orders) ->
        json.readValue(
            http.put(address, Settings.path(run), json.writeValueAsString(orders)), Report.class);
  }
}
