package dev.earshot.operator.probe;

import dev.earshot.operator.resource.ChurnReplayVerdict;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A probe's reply to its instructions.
 *
 * @param flowing messages of both kinds have been acknowledged
 * @param visited the churning peers on which a subscriber has become ready
 * @param problem the last thing that went wrong, for explaining a wait
 * @param verdict once the probe has finished
 */
public record ProbeReport(
    boolean flowing,
    Set<String> visited,
    @Nullable String problem,
    @Nullable ChurnReplayVerdict verdict) {}
