package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.Version;

/** A space in the space directory, under the resource's name. */
@Group("earshot.dev")
@Version("v1")
@Categories("earshot")
@JsonClassDescription("An Earshot space: a named overlay, kept in step with the space directory.")
@ValidationRule(
    value = "self.metadata.name.matches('^[a-z0-9-]+$')",
    message = "a space's name is lower-case letters, digits and -")
@ValidationRule(
    value =
        "self.metadata.name != 'default'"
            + " || (self.spec.topology == 'hypercube' && !has(self.spec.peers))",
    message = "the space default is always a hypercube of all peers: leave out topology and peers")
@AdditionalPrinterColumn(name = "Topology", jsonPath = ".spec.topology")
@AdditionalPrinterColumn(name = "Group", jsonPath = ".spec.group")
@AdditionalPrinterColumn(name = "Peers", jsonPath = ".spec.peers", priority = 1)
@AdditionalPrinterColumn(name = "Ready", jsonPath = ResourceStatus.READY_PATH + ".status")
@AdditionalPrinterColumn(name = "Reason", jsonPath = ResourceStatus.READY_PATH + ".reason")
@AdditionalPrinterColumn(
    name = "Age",
    jsonPath = ".metadata.creationTimestamp",
    type = AdditionalPrinterColumn.Type.DATE)
public final class Space extends CustomResource<SpaceSpec, SpaceStatus> implements Namespaced {
  private static final long serialVersionUID = 1;

  @Override
  @Default("{}")
  public SpaceSpec getSpec() {
    return super.getSpec();
  }

  @Override
  protected SpaceStatus initStatus() {
    return new SpaceStatus();
  }
}
