package dev.earshot.operator.kube;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.javaoperatorsdk.operator.api.config.informer.InformerEventSourceConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.javaoperatorsdk.operator.processing.event.source.informer.InformerEventSource;
import java.util.List;
import java.util.Set;

/**
 * Decides which changes start a reconcile: those of labelled objects, and those of a resource but
 * for its status.
 */
public final class ResourceWatches {
  private ResourceWatches() {}

  /** Objects with this label wake the resource that the label's value names. */
  public static <T extends HasMetadata, R extends HasMetadata> EventSource<?, R> byLabel(
      Class<T> type, String label, EventSourceContext<R> context) {
    var configuration =
        InformerEventSourceConfiguration.from(type, context.getPrimaryResourceClass())
            .withNamespacesInheritedFromController()
            .withLabelSelector(label)
            .withSecondaryToPrimaryMapper((T object) -> named(object.getMetadata(), label))
            .build();
    return new InformerEventSource<>(configuration, context);
  }

  private static Set<ResourceID> named(ObjectMeta object, String label) {
    String name = object.getLabels().get(label);
    return name == null || name.isEmpty()
        ? Set.of()
        : Set.of(new ResourceID(name, object.getNamespace()));
  }

  /** True for any change but one of the status, which is the operator's own. */
  public static boolean metadataChanged(HasMetadata now, HasMetadata before) {
    return !withoutServerFields(now.getMetadata())
        .equals(withoutServerFields(before.getMetadata()));
  }

  private static ObjectMeta withoutServerFields(ObjectMeta metadata) {
    return metadata.toBuilder().withResourceVersion(null).withManagedFields(List.of()).build();
  }
}
