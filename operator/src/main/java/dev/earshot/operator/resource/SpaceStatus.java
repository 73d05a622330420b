package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import org.jspecify.annotations.Nullable;

/** Which version of the space in the directory is known to match the spec. */
public final class SpaceStatus extends ResourceStatus {
  @JsonPropertyDescription("Tells the space from a deleted one of the same name.")
  public @Nullable String incarnation;

  @JsonPropertyDescription("The space's revision in the directory.")
  public long revision;
}
