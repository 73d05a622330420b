package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLGenerator;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.crdv2.generator.CRDGenerator;
import io.fabric8.kubernetes.api.model.HasMetadata;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/** Generates a CRD with Fabric8, and mends what that gets wrong for records. */
final class CrdYaml {
  private static final YAMLMapper YAML =
      YAMLMapper.builder()
          .enable(YAMLGenerator.Feature.MINIMIZE_QUOTES)
          .disable(YAMLGenerator.Feature.WRITE_DOC_START_MARKER, YAMLGenerator.Feature.SPLIT_LINES)
          .build();

  private static final String QUANTITY =
      "^([0-9]+([.][0-9]*)?|[.][0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$";

  private CrdYaml() {}

  static String generate(Class<? extends HasMetadata> type, Path folder) throws IOException {
    new CRDGenerator().inOutputDir(folder.toFile()).customResourceClasses(List.of(type)).generate();
    Path file = folder.resolve(HasMetadata.getFullResourceName(type) + "-v1.yml");
    JsonNode crd = YAML.readTree(file.toFile());

    JsonNode version = crd.at("/spec/versions/0");
    orderColumns((ArrayNode) version.get("additionalPrinterColumns"), type);
    var schema = (ObjectNode) version.at("/schema/openAPIV3Schema");
    schema.put("description", type.getAnnotation(JsonClassDescription.class).value());
    mend((ObjectNode) schema.at("/properties/spec"));
    return "# Generated from the operator's Java types by its CrdTest.\n"
        + YAML.writeValueAsString(crd);
  }

  /** As declared, rather than by path. */
  private static void orderColumns(ArrayNode columns, Class<?> type) {
    List<String> declared =
        Arrays.stream(type.getAnnotationsByType(AdditionalPrinterColumn.class))
            .map(AdditionalPrinterColumn::name)
            .toList();
    List<JsonNode> ordered =
        columns
            .valueStream()
            .sorted(
                Comparator.comparingInt(column -> declared.indexOf(column.get("name").asText())))
            .toList();
    columns.removeAll().addAll(ordered);
  }

  private static void mend(ObjectNode schema) {
    // A record's annotation is on both its field and its accessor.
    if (schema.get("x-kubernetes-validations") instanceof ArrayNode rules) {
      List<JsonNode> distinct = rules.valueStream().distinct().toList();
      rules.removeAll().addAll(distinct);
    }
    // The generator passes {} through the Java type, whose zeros would hide the fields' defaults.
    if (schema.get("default") instanceof ObjectNode defaults) {
      defaults.removeAll();
    }
    if (schema.path("type").asText().equals("integer")) {
      // One resource that overflows an int would stop the watch on all of them.
      schema.put("minimum", schema.path("minimum").asInt(Integer.MIN_VALUE));
      schema.put("maximum", schema.path("maximum").asInt(Integer.MAX_VALUE));
    }
    // In these specs, only quantities may be either a number or text.
    if (schema.has("x-kubernetes-int-or-string")) {
      schema.put("pattern", QUANTITY);
    }
    schema.path("properties").forEach(field -> mend((ObjectNode) field));
    for (String elements : List.of("items", "additionalProperties")) {
      if (schema.get(elements) instanceof ObjectNode element) {
        mend(element);
      }
    }
  }
}
