package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Size;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a user asks of a space. The space directory validates the topology and the audience. */
public record SpaceSpec(
    @JsonPropertyDescription("Decides what delivery costs. It can change under traffic.")
        @Default("hypercube")
        @Size(min = 1, max = 64)
        String topology,
    @JsonPropertyDescription("Settings that the topology defines.") @Default("{}") @Size(max = 256)
        Map<String, String> topologySettings,
    @JsonPropertyDescription("A path in the directory's tree, such as fleet/eu.")
        @Nullable String group,
    @JsonPropertyDescription("What OPAX messages call the space, such as opax://example.org/fleet.")
        @Size(max = 1_024)
        @Nullable String uri,
    @JsonPropertyDescription("Words that a search finds the space by.")
        @Default("[]")
        @Size(max = 256)
        List<String> keywords,
    @JsonPropertyDescription("Configuration that is pushed to the space's members.")
        @Default("{}")
        @Size(max = 256)
        Map<String, String> properties,
    @JsonPropertyDescription("An audience over peers' labels. Without one, every peer joins.")
        @Size(max = 16_384)
        @Nullable String peers,
    @JsonPropertyDescription("Who may use the space, beside the cluster's admins.")
        @Default("[]")
        @Size(max = 256)
        List<SpaceGrant> grants,
    @JsonPropertyDescription("Whether deleting this resource deletes the space.")
        @Default("\"Delete\"")
        DeletionPolicy deletionPolicy) {

  /** Spelled as in Kubernetes. */
  public enum DeletionPolicy {
    Delete,
    Retain
  }
}
