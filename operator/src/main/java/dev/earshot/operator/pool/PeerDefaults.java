package dev.earshot.operator.pool;

import io.fabric8.kubernetes.api.model.EnvVar;
import java.util.List;

/**
 * What the installation decides for every pool.
 *
 * @param env how peers find the supporting services
 * @param ipv6 whether pods' addresses need brackets before a port
 */
public record PeerDefaults(
    String image, String pullPolicy, List<String> pullSecrets, List<EnvVar> env, boolean ipv6) {}
