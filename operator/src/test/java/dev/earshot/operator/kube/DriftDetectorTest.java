package dev.earshot.operator.kube;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DriftDetectorTest {
  private static final KubernetesSerialization YAML = new KubernetesSerialization();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a: 1                      | {a: 1, added: 2}          | true
          a: 1                      | a: 2                      | false
          a: 1                      | b: 1                      | false
          a: 0                      | a: 1                      | false
          {a: "", b: false, c: {}}  | d: 1                      | true
          env: [{name: A}]          | env: [{name: B}, {name: A}] | true
          env: [{name: A}]          | env: [{name: B}]          | false
          limits: {cpu: "0.5"}      | limits: {cpu: 500m}       | true
          limits: {memory: 0.5Gi}   | limits: {memory: 512Mi}   | true
          limits: {memory: 0.5Gi}   | limits: {memory: 500Mi}   | false
          limits: {cpu: lots}       | limits: {cpu: "1"}        | false
          labels: {size: "0.5"}     | labels: {size: 500m}      | false
          """)
  void onlyWhatWasWantedCounts(String wanted, String actual, boolean matches) {
    assertThat(DriftDetector.matches(tree(wanted), tree(actual))).isEqualTo(matches);
  }

  private static JsonNode tree(String yaml) {
    return YAML.unmarshal("---\n" + yaml, JsonNode.class);
  }
}
