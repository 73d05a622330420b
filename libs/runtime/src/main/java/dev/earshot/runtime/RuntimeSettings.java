package dev.earshot.runtime;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.runtime.access.AccessSettings;
import dev.earshot.runtime.limit.RequestLimits;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * The configuration of a {@link PeerRuntime}. Each service's address is {@code HOST:PORT}, or one
 * for each replica with commas between.
 *
 * @param cluster the name that every process of the cluster must share
 * @param labels what decides which spaces this peer joins
 * @param labelsFile more labels, which may change while the peer runs
 * @param node the settings of each space's node
 */
public record RuntimeSettings(
    String cluster,
    String bootstrapDirectory,
    String spaceDirectory,
    String syncCache,
    List<String> labels,
    Optional<Path> labelsFile,
    NodeSettings node,
    AccessSettings access,
    RequestLimits limits) {}
