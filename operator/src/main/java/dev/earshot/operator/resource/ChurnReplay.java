package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.Version;

/** One run of a churn trace against a pool, with its verdict. */
@Group("earshot.dev")
@Version("v1")
@Categories("earshot")
@JsonClassDescription(
    "Replays a churn trace against a PeerPool under numbered traffic, and judges the delivery.")
@ValidationRule(
    value = "self.metadata.name.matches('^[-a-z0-9]{1,50}$')",
    message = "a replay's name is part of its pods': at most 50 lower-case letters, digits and -")
@AdditionalPrinterColumn(name = "Pool", jsonPath = ".spec.pool")
@AdditionalPrinterColumn(name = "Phase", jsonPath = ".status.phase")
@AdditionalPrinterColumn(name = "Reason", jsonPath = ResourceStatus.READY_PATH + ".reason")
@AdditionalPrinterColumn(
    name = "Step",
    jsonPath = ".status.progress.step",
    type = AdditionalPrinterColumn.Type.INTEGER)
@AdditionalPrinterColumn(
    name = "Steps",
    jsonPath = ".status.progress.steps",
    type = AdditionalPrinterColumn.Type.INTEGER)
@AdditionalPrinterColumn(
    name = "Expected",
    jsonPath = ".status.verdict.expected",
    type = AdditionalPrinterColumn.Type.INTEGER)
@AdditionalPrinterColumn(
    name = "Lost",
    jsonPath = ".status.verdict.lost",
    type = AdditionalPrinterColumn.Type.INTEGER)
@AdditionalPrinterColumn(
    name = "Duplicates",
    jsonPath = ".status.verdict.duplicates",
    type = AdditionalPrinterColumn.Type.INTEGER)
@AdditionalPrinterColumn(
    name = "Age",
    jsonPath = ".metadata.creationTimestamp",
    type = AdditionalPrinterColumn.Type.DATE)
public final class ChurnReplay extends CustomResource<ChurnReplaySpec, ChurnReplayStatus>
    implements Namespaced {
  private static final long serialVersionUID = 1;

  @Override
  @Required
  public ChurnReplaySpec getSpec() {
    return super.getSpec();
  }

  @Override
  protected ChurnReplayStatus initStatus() {
    return new ChurnReplayStatus();
  }
}
