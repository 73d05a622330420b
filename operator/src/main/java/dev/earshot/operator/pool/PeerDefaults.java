package dev.earshot.operator.pool;

import dev.earshot.operator.kube.PodCredentials;
import io.fabric8.kubernetes.api.model.EnvVar;
import java.util.List;
import java.util.Optional;

/**
 * The peer settings that the installation gives every pool.
 *
 * @param env how peers find the supporting services
 * @param ipv6 whether pods' addresses need brackets before a port
 * @param opaxCaSecret holds the CAs of OPAX clients, and turns that port on
 */
public record PeerDefaults(
    String image,
    String pullPolicy,
    List<String> pullSecrets,
    List<EnvVar> env,
    boolean ipv6,
    PodCredentials credentials,
    Optional<String> opaxCaSecret) {}
