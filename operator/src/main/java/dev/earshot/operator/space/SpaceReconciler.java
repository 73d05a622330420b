package dev.earshot.operator.space;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.model.SpaceNameValidator;
import dev.earshot.model.text.GrantRules;
import dev.earshot.operator.kube.AbstractResourceReconciler;
import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.operator.kube.ReconcileException;
import dev.earshot.operator.resource.ConditionReason;
import dev.earshot.operator.resource.ReconcileOutcome;
import dev.earshot.operator.resource.Space;
import dev.earshot.operator.resource.SpaceGrant;
import dev.earshot.operator.resource.SpaceSpec;
import dev.earshot.operator.resource.SpaceStatus;
import dev.earshot.v1.Grant;
import io.fabric8.kubernetes.api.model.Condition;
import io.javaoperatorsdk.operator.api.reconciler.Cleaner;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.DeleteControl;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;

/** Makes each space in the directory what its resource says, whoever else has changed it. */
public final class SpaceReconciler extends AbstractResourceReconciler<Space>
    implements Cleaner<Space> {

  private static final Duration RETRY = Duration.ofSeconds(5);

  private final SpaceDirectoryClient directory;

  public SpaceReconciler(KubernetesApi api, MeterRegistry metrics, SpaceDirectoryClient directory) {
    super(Space.class, api, metrics);
    this.directory = directory;
  }

  @Override
  protected ReconcileOutcome converge(Space resource) {
    var wanted = definition(resource);
    var space = directory.get(wanted.getName()).orElse(null);
    SpaceStatus status = resource.getStatus();
    boolean wasInSync = status.isReadyAt(resource.getMetadata().getGeneration());
    boolean changes =
        space == null || !(matches(space, wanted) || (wasInSync && isRecorded(space, status)));
    if (space == null) {
      space = directory.create(wanted);
    } else if (changes) {
      space = directory.replace(wanted);
    }
    if (changes && wasInSync) {
      api.warn(resource, "DriftUndone", "the space had been changed or deleted in the directory");
    } else if (changes) {
      api.inform(resource, "Applied", "the directory has revision " + space.getRevision());
    }
    status.incarnation = Long.toUnsignedString(space.getIncarnation());
    status.revision = space.getRevision();
    return ConditionReason.IN_SYNC.because("the space directory has this space");
  }

  @Override
  protected Duration period(Space resource, boolean statusChanged) {
    String reason = resource.getStatus().readyCondition().map(Condition::getReason).orElse("");
    return reason.equals(ConditionReason.DIRECTORY_UNAVAILABLE.code()) ? RETRY : RESYNC;
  }

  @Override
  public DeleteControl cleanup(Space cached, Context<Space> context) {
    return remove(cached.getMetadata().getName())
        ? DeleteControl.defaultDelete()
        : DeleteControl.noFinalizerRemoval().rescheduleAfter(RETRY);
  }

  /** True once the resource may go. */
  boolean remove(String name) {
    Space resource = api.get(Space.class, name).orElse(null);
    if (resource == null
        || resource.getSpec().deletionPolicy() == SpaceSpec.DeletionPolicy.Retain) {
      return true;
    }
    try {
      if (name.equals(SpaceNameValidator.DEFAULT)) {
        directory.replace(dev.earshot.v1.Space.newBuilder().setName(name).build());
        api.inform(resource, "Reset", "the space default cannot be deleted, and is blank again");
      } else if (directory.delete(name)) {
        api.inform(resource, "Deleted", "the space is gone from the directory");
      }
      return true;
    } catch (ReconcileException exception) {
      report(resource, exception.outcome());
      return false;
    }
  }

  private static dev.earshot.v1.Space definition(Space resource) {
    SpaceSpec spec = resource.getSpec();
    return dev.earshot.v1.Space.newBuilder()
        .setName(resource.getMetadata().getName())
        .setTopology(spec.topology())
        .putAllTopologySettings(spec.topologySettings())
        .setGroup(requireNonNullElse(spec.group(), ""))
        .setUri(requireNonNullElse(spec.uri(), ""))
        .addAllKeywords(spec.keywords())
        .putAllProperties(spec.properties())
        .addAllGrants(spec.grants().stream().map(SpaceReconciler::grant).toList())
        .setPeers(requireNonNullElse(spec.peers(), ""))
        .build();
  }

  private static Grant grant(SpaceGrant spec) {
    Grant.Builder grant = Grant.newBuilder().setSubject(spec.subject());
    spec.permissions().forEach(given -> grant.addPermissions(GrantRules.permission(given.name())));
    if (spec.attributes() != null) {
      grant.setAttributes(GrantRules.limit(spec.attributes()));
    }
    return grant.build();
  }

  private static boolean matches(dev.earshot.v1.Space space, dev.earshot.v1.Space wanted) {
    return space.toBuilder()
        .clearIncarnation()
        .clearRevision()
        .clearTopologyRevision()
        .build()
        .equals(wanted);
  }

  /**
   * Whether the space is still the revision that was last written. The directory normalises groups
   * and keywords, so it may differ from the spec without having drifted.
   */
  private static boolean isRecorded(dev.earshot.v1.Space space, SpaceStatus status) {
    return space.getRevision() == status.revision
        && Long.toUnsignedString(space.getIncarnation()).equals(status.incarnation);
  }
}
