package dev.earshot.operator.kube;

import java.util.Map;
import java.util.TreeMap;

/** The labels by which the operator finds its pods. */
public final class OperatorLabels {
  public static final String NAME = "app.kubernetes.io/name";
  public static final String COMPONENT = "app.kubernetes.io/component";
  public static final String POOL = "earshot.dev/pool";
  public static final String REPLAY = "earshot.dev/replay";

  private OperatorLabels() {}

  /** Every peer of the pool has these, also those of a replay. */
  public static Map<String, String> ofPeers(String pool) {
    return new TreeMap<>(Map.of(NAME, "earshot", COMPONENT, "peer", POOL, pool));
  }

  public static Map<String, String> ofProbe(String replay) {
    return new TreeMap<>(Map.of(NAME, "earshot", COMPONENT, "probe", REPLAY, replay));
  }
}
