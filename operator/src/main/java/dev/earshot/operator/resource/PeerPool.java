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

/** A set of like peers behind one Service. */
@Group("earshot.dev")
@Version("v1")
@Categories("earshot")
@JsonClassDescription("A set of like Earshot peers behind one Service.")
@ValidationRule(
    value = "self.metadata.name.matches('^[a-z]([-a-z0-9]{0,61}[a-z0-9])?$')",
    message =
        "a pool's name is also its Service's: at most 63 lower-case letters, digits and -,"
            + " starting with a letter")
@AdditionalPrinterColumn(
    name = "Desired",
    jsonPath = ".status.desiredReplicas",
    type = AdditionalPrinterColumn.Type.INTEGER)
@AdditionalPrinterColumn(
    name = "Peers",
    jsonPath = ".status.readyReplicas",
    type = AdditionalPrinterColumn.Type.INTEGER)
@AdditionalPrinterColumn(name = "Ready", jsonPath = ResourceStatus.READY_PATH + ".status")
@AdditionalPrinterColumn(name = "Reason", jsonPath = ResourceStatus.READY_PATH + ".reason")
@AdditionalPrinterColumn(
    name = "Members",
    jsonPath = ".status.members",
    type = AdditionalPrinterColumn.Type.INTEGER,
    priority = 1)
@AdditionalPrinterColumn(name = "Replay", jsonPath = ".status.heldBy", priority = 1)
@AdditionalPrinterColumn(
    name = "Age",
    jsonPath = ".metadata.creationTimestamp",
    type = AdditionalPrinterColumn.Type.DATE)
public final class PeerPool extends CustomResource<PeerPoolSpec, PeerPoolStatus>
    implements Namespaced {
  private static final long serialVersionUID = 1;

  @Override
  @Default("{}")
  public PeerPoolSpec getSpec() {
    return super.getSpec();
  }

  @Override
  protected PeerPoolStatus initStatus() {
    return new PeerPoolStatus();
  }
}
