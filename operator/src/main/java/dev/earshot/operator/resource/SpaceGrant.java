package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What some subjects may do in a space. */
public record SpaceGrant(
    @JsonPropertyDescription("Such as system:serviceaccount:shop:*, where * stands for any text.")
        @Required
        @Size(min = 1, max = 1_024)
        String subject,
    @JsonPropertyDescription("What the subject may do. admin includes the others.")
        @Required
        @Size(min = 1, max = 5)
        List<Permission> permissions,
    @JsonPropertyDescription("What its members may claim, such as region=*. Left out, anything.")
        @Size(max = 256)
        @Nullable List<String> attributes) {

  /** Spelled as in the HTTP API. */
  public enum Permission {
    publish,
    subscribe,
    query,
    advertise,
    admin
  }
}
