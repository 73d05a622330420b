# shellcheck shell=bash disable=SC2154
# ChurnReplay.

readonly SHORT_TRACE='{inline: "0,join,a\n20s,leave,a\n40s,join,b\n45s,crash,b"}'

await_replaying() {
  await 300 "$1 to start" has "churnreplay/$1" .status.stage Replaying
}

is_over() {
  [[ $(field "churnreplay/$1" .status.phase) =~ Succeeded|Failed ]]
}

has_crashed_a_peer() {
  [[ $(field "churnreplay/$1" .status.progress.crashes) -gt 0 ]]
}

has_no_replay_pods() {
  local found
  found=$(kubectl get pods --selector earshot.dev/replay -o name) && [[ -z $found ]]
}

expect_pool_restored() {
  await_ready peerpool/earshot
  await 120 "the pool's own $1 peers" has_peers "$1"
  await 60 "the replay's pods to go" has_no_replay_pods
}

is_over_within_8_pods() {
  (($(peers .metadata.name | wc -l) <= 8)) || fail "the pool has more than 8 pods"
  is_over "$1"
}

test_a_replay_loses_nothing_across_an_operator_restart() {
  local trace='{seeded: {seed: 1, peers: 5, events: 40, meanInterval: 15m}}' source="a seeded trace"
  if [[ -f $data/churn/spot-p3.csv ]]; then
    kubectl create configmap spot-p3 --from-file "$data/churn/spot-p3.csv"
    trace='{configMap: {name: spot-p3, key: spot-p3.csv}}' source=spot-p3.csv
  fi
  scale_to 3
  resource ChurnReplay spot "{pool: earshot, trace: $trace, speed: 300, maxIdle: 3s, maxPods: 8}" | kubectl apply -f -
  await_replaying spot
  await 300 "the first crash" has_crashed_a_peer spot
  kubectl delete pods --selector app.kubernetes.io/component=operator --timeout=1m
  await 1200 "the replay to end" is_over_within_8_pods spot
  report "$source: $(field churnreplay/spot .status.progress) $(field churnreplay/spot .status.verdict)"
  expect "the phase" Succeeded "$(field churnreplay/spot .status.phase)"
  expect "lost and duplicates" "0 0" "$(field churnreplay/spot '.status.verdict.lost} {.status.verdict.duplicates')"
  (($(field churnreplay/spot .status.verdict.expected) > 0)) || fail "the probe expected nothing"
  expect_pool_restored 3
}

test_a_leave_drains_and_a_crash_does_not() {
  local trace='{inline: "0,join,a\n1s,join,b\n30s,leave,a\n30s,crash,b"}' pod
  scale_to 2
  resource ChurnReplay endings "{pool: earshot, trace: $trace}" | kubectl apply -f -
  for pod in endings-1 endings-2; do
    await 300 "$pod to run" has "pod/$pod" .status.phase Running
    kubectl logs --follow "$pod" >"$work/$pod.log" &
  done
  await 600 "the replay to end" is_over endings
  wait
  expect "the phase" Succeeded "$(field churnreplay/endings .status.phase)"
  expect_in "$(tail -n 1 "$work/endings-1.log")" "peer stopped"
  expect_in "$(<"$work/endings-2.log")" "Joined space default"
  ! grep -Ei 'stopping|stopped' "$work/endings-2.log" || fail "the crashed peer had time to act"
}

# Replaces the sync cache with one that has an empty volume.
wipe_cache() {
  kubectl scale statefulset/earshot-sync-cache --replicas 0
  kubectl delete persistentvolumeclaim/data-earshot-sync-cache-0 --timeout=2m
  kubectl scale statefulset/earshot-sync-cache --replicas 1
  await_ready pod/earshot-sync-cache-0
}

test_a_sabotaged_replay_fails() {
  scale_to 2
  resource ChurnReplay sabotaged "{pool: earshot, trace: $SHORT_TRACE, probe: {settle: 15s}}" | kubectl apply -f -
  await_replaying sabotaged
  wipe_cache
  await 600 "the replay to end" is_over sabotaged
  report "$(field churnreplay/sabotaged .status.verdict)"
  expect "the outcome" "Failed MessagesLost" "$(field churnreplay/sabotaged .status.phase) $(ready_reason churnreplay/sabotaged)"
  (($(field churnreplay/sabotaged .status.verdict.lost) > 0)) || fail "nothing was counted as lost"
  expect_pool_restored 2
}

test_deleting_a_replay_restores_the_pool() {
  scale_to 3
  resource ChurnReplay abandoned "{pool: earshot, steadyPods: 2, trace: $SHORT_TRACE}" | kubectl apply -f -
  await_replaying abandoned
  expect "the steady peers" 2 "$(field deployment/earshot .spec.replicas)"
  kubectl delete churnreplay/abandoned --timeout=5m
  expect_pool_restored 3
}
