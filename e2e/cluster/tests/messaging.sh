# shellcheck shell=bash disable=SC2154
# What clients see.

has_ended() {
  [[ $(field "pod/$1" .status.phase) =~ Succeeded|Failed ]]
}

# Runs the command line's image to its end, and prints what it printed.
run_cli() {
  start_pod cli cli "$@" --peer earshot:7400 >&2
  await 120 "earshot $1 to end" has_ended cli
  local phase
  phase=$(field pod/cli .status.phase)
  kubectl logs cli
  kubectl delete pod cli >&2
  expect "earshot $1" Succeeded "$phase"
}

test_a_client_publishes_and_receives_through_the_service() {
  client greet
}

test_the_command_line_runs_in_a_pod() {
  expect_in "$(run_cli pub hello --wait --json)" '"complete":true'
}

# Usage: trace_is_whole TRACE_ID
trace_is_whole() {
  http_get earshot-jaeger:16686 "/api/traces/$1" >"$work/trace.json" &&
    jq --exit-status --from-file "$here/tests/whole-trace.jq" "$work/trace.json"
}

test_one_trace_spans_client_peers_and_cache() {
  local addresses trace
  read -ra addresses <<<"$(peers .status.podIP | tr '\n' ' ')"
  trace=$(client trace "${addresses[@]}")
  await 60 "Jaeger to hold the whole trace" trace_is_whole "$trace"
  report "$(jq -r '.data[0] | .processes as $by | [.spans[] | $by[.processID].serviceName]
    | group_by(.) | map("\(length) of \(.[0])") | "spans: " + join(", ")' "$work/trace.json")"
}

grow_and_shrink() {
  scale_to 8
  scale_to 2
}

test_scaling_3_8_2_loses_nothing() {
  expect "the pool's size" 3 "$(field peerpool/earshot .status.replicas)"
  while_client_runs traffic grow_and_shrink
}

restart_peers() {
  local old
  await_ready peerpool/earshot
  old=$(kubectl get pods --selector earshot.dev/pool=earshot -o name)
  kubectl rollout restart deployment/earshot
  # shellcheck disable=SC2086
  kubectl wait --for=delete --timeout=6m $old
  await_ready peerpool/earshot
}

test_a_rolling_restart_loses_nothing() {
  scale_to 3
  while_client_runs traffic restart_peers
}

# The most that any pod of each kind is using, by the kubelets' accounts.
memory_in_use() {
  local node
  for node in $(kubectl get pods -o 'jsonpath={.items[*].spec.nodeName}' | tr ' ' '\n' | sort -u); do
    kubectl get --raw "/api/v1/nodes/$node/proxy/stats/summary"
  done | jq -rs --arg namespace "$namespace" '
    [.[].pods[] | select(.podRef.namespace == $namespace and .podRef.name != "client") | .containers[]]
    | group_by(.name) | map("\(.[0].name) \(map(.memory.workingSetBytes) | max / 1048576 | ceil)") | join(", ")'
}

measure_under_flood() {
  sleep 45
  report "MiB under the flood: $(memory_in_use)"
}

test_pods_stay_within_their_memory_under_a_flood() {
  scale_to 3
  report "MiB before: $(memory_in_use)"
  while_client_runs flood measure_under_flood
  expect_none "pods that have been restarted" pods_where 'any(.status.containerStatuses[]; .restartCount > 0)'
}
