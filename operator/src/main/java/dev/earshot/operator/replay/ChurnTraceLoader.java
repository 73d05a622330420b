package dev.earshot.operator.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.earshot.files.ChurnTrace;
import dev.earshot.files.ChurnTrace.Event;
import dev.earshot.files.ChurnTrace.Step;
import dev.earshot.files.ChurnTraceFile;
import dev.earshot.files.TextFile;
import dev.earshot.model.Refusal;
import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.operator.kube.ReconcileException;
import dev.earshot.operator.resource.ChurnReplaySpec;
import dev.earshot.operator.resource.ChurnReplaySpec.ConfigMapKey;
import dev.earshot.operator.resource.ChurnReplaySpec.Seeded;
import dev.earshot.operator.resource.ConditionReason;
import dev.earshot.operator.resource.DurationFormat;
import io.fabric8.kubernetes.api.model.ConfigMap;
import java.util.ArrayList;
import java.util.Base64;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.jboss.logging.Logger;

/**
 * Loads a replay's trace from its spec or a ConfigMap, or generates it from a seed. Each failure is
 * a {@link ReconcileException}.
 */
final class ChurnTraceLoader {
  private static final Logger LOG = Logger.getLogger(ChurnTraceLoader.class);

  private ChurnTraceLoader() {}

  static ChurnTrace load(ChurnReplaySpec.Trace source, KubernetesApi api) {
    if (source.seeded() != null) {
      return generate(source.seeded());
    }
    ConfigMapKey key = source.configMap();
    if (key != null) {
      return parse("%s in ConfigMap %s".formatted(key.key(), key.name()), read(key, api));
    }
    return parse(requireNonNullElse(source.inline(), ""));
  }

  private static byte[] read(ConfigMapKey source, KubernetesApi api) {
    return api.get(ConfigMap.class, source.name())
        .flatMap(found -> content(found, source.key()))
        .orElseThrow(
            () ->
                new ReconcileException(
                    ConditionReason.TRACE_NOT_FOUND,
                    "there is no ConfigMap %s with the key %s"
                        .formatted(source.name(), source.key())));
  }

  /** kubectl puts a file that is not UTF-8 into binaryData. */
  private static Optional<byte[]> content(ConfigMap map, String key) {
    return Optional.ofNullable(map.getData().get(key))
        .map(text -> text.getBytes(UTF_8))
        .or(
            () ->
                Optional.ofNullable(map.getBinaryData().get(key)).map(Base64.getDecoder()::decode));
  }

  static ChurnTrace parse(String inline) {
    return parse("trace.inline", inline.getBytes(UTF_8));
  }

  private static ChurnTrace parse(String name, byte[] bytes) {
    try {
      return ChurnTraceFile.read(TextFile.of(name, bytes, LOG::info));
    } catch (Refusal refusal) {
      throw invalid(refusal.reason());
    }
  }

  /** All peers join. Then, at exponential intervals, a random one goes or comes back. */
  static ChurnTrace generate(Seeded seeded) {
    var random = new Random(seeded.seed());
    long meanMillis = DurationFormat.parse(seeded.meanInterval()).toMillis();
    List<Step> steps = new ArrayList<>();
    for (int peer = 0; peer < seeded.peers(); peer++) {
      steps.add(new Step(0, Event.JOIN, Integer.toString(peer)));
    }
    var down = new BitSet();
    double millis = 0;
    for (int i = 0; i < seeded.events(); i++) {
      millis -= meanMillis * StrictMath.log(1 - random.nextDouble());
      int peer = random.nextInt(seeded.peers());
      Event departure = random.nextInt(100) < seeded.crashPercent() ? Event.CRASH : Event.LEAVE;
      steps.add(
          new Step((long) millis, down.get(peer) ? Event.JOIN : departure, Integer.toString(peer)));
      down.flip(peer);
    }
    return new ChurnTrace(steps);
  }

  static ReconcileException invalid(String message) {
    return new ReconcileException(ConditionReason.INVALID_REPLAY, message);
  }
}
