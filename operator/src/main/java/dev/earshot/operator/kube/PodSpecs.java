package dev.earshot.operator.kube;

import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.KeyToPath;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.fabric8.kubernetes.api.model.Probe;
import io.fabric8.kubernetes.api.model.ProbeBuilder;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeBuilder;
import io.fabric8.kubernetes.api.model.VolumeMountBuilder;
import java.util.stream.Stream;

/** Builds the parts that all of the operator's pod specs share. */
public final class PodSpecs {
  private static final long USER = 65_532;
  private static final String TMP = "tmp";

  private PodSpecs() {}

  /** A pod that passes the {@code restricted} Pod Security level, and can write only to /tmp. */
  public static PodSpecBuilder restricted(Container container) {
    return new PodSpecBuilder()
        .withAutomountServiceAccountToken(false)
        // A Service named earshot would otherwise set EARSHOT_PORT to a URL.
        .withEnableServiceLinks(false)
        .withNewSecurityContext()
        .withRunAsNonRoot(true)
        .withRunAsUser(USER)
        .withRunAsGroup(USER)
        .withNewSeccompProfile()
        .withType("RuntimeDefault")
        .endSeccompProfile()
        .endSecurityContext()
        .addNewVolume()
        .withName(TMP)
        .withNewEmptyDir()
        .endEmptyDir()
        .endVolume()
        .addNewContainerLike(container)
        .withTerminationMessagePolicy("FallbackToLogsOnError")
        .withNewSecurityContext()
        .withAllowPrivilegeEscalation(false)
        .withReadOnlyRootFilesystem(true)
        .withNewCapabilities()
        .withDrop("ALL")
        .endCapabilities()
        .endSecurityContext()
        .addNewVolumeMount()
        .withName(TMP)
        .withMountPath("/tmp")
        .endVolumeMount()
        .endContainer();
  }

  /**
   * An HTTP health probe with a long timeout, since a starved JVM answers late and killing it would
   * only add to the load.
   */
  public static Probe healthCheck(String path, int port, int periodSeconds, int failures) {
    return new ProbeBuilder()
        .withNewHttpGet()
        .withPath(path)
        .withNewPort(port)
        .endHttpGet()
        .withPeriodSeconds(periodSeconds)
        .withTimeoutSeconds(10)
        .withFailureThreshold(failures)
        .build();
  }

  /** A volume with only these keys of a Secret. The pod does not start until they exist. */
  public static Volume secret(String volume, String secret, String... keys) {
    return new VolumeBuilder()
        .withName(volume)
        .withNewSecret()
        .withSecretName(secret)
        .withItems(Stream.of(keys).map(key -> new KeyToPath(key, null, key)).toList())
        .endSecret()
        .build();
  }

  /** Adds the volume, read-only, to the pod's first container. */
  public static void mount(PodSpec pod, Volume volume, String path) {
    pod.getVolumes().add(volume);
    var mount = new VolumeMountBuilder().withName(volume.getName()).withMountPath(path);
    pod.getContainers().get(0).getVolumeMounts().add(mount.withReadOnly(true).build());
  }

  public static EnvVar variable(String name, String value) {
    return new EnvVar(name, value, null);
  }
}
