# shellcheck shell=bash disable=SC2154
# The operator's handling of pools and spaces.

# Usage: resource KIND NAME SPEC
resource() {
  printf '%s\n' "apiVersion: earshot.dev/v1" "kind: $1" "metadata: {name: $2}" "spec: $3"
}

ready_reason() {
  field "$1" '.status.conditions[?(@.type=="Ready")].reason'
}

test_a_space_follows_its_resource() {
  resource Space orders '{group: shop/eu, properties: {colour: red}}' | kubectl apply -f -
  await_ready space/orders
  expect_in "$(client space orders)" 'group: "shop/eu"'
  resource Space orders '{group: shop/eu, properties: {colour: blue}}' | kubectl apply -f -
  await_ready space/orders
  expect_in "$(client space orders)" 'value: "blue"'
  kubectl delete space/orders --timeout=1m
  expect_in "$(client space orders)" "no space"
}

# Usage: runs_on SPACE TOPOLOGY
runs_on() {
  [[ $(client topology "$1") == "$2" ]]
}

switch_topologies() {
  local topology
  for topology in torus multiring; do
    kubectl patch space/switching --type merge --patch "{\"spec\": {\"topology\": \"$topology\"}}"
    await 120 "the $topology to carry the traffic" runs_on switching "$topology"
    await_ready space/switching
  done
}

test_a_change_of_topology_under_traffic_loses_nothing() {
  resource Space switching '{}' | kubectl apply -f -
  await_ready space/switching
  while_client_runs "unbroken switching" switch_topologies
  kubectl delete space/switching --timeout=1m
}

# Usage: operator_counter LINE_PREFIX
operator_counter() {
  http_get earshot-operator:7394 /q/metrics | awk -v name="$1" 'index($0, name) == 1 {sum += $NF} END {print sum + 0}'
}

# Usage: reconciled_since KIND COUNT
reconciled_since() {
  (($(operator_counter "earshot_operator_reconciles_total{kind=\"$1\"") > $2))
}

# All that the operator could have written, as the API server and the space directory have it.
written_state() {
  kubectl get deployments,services,poddisruptionbudgets,configmaps,secrets -o json | jq -c '[.items[].metadata.resourceVersion]'
  kubectl get peerpools,spaces -o json | jq -c '[.items[].status]'
  kubectl get events -o json | jq -c '[.items[] | select(.involvedObject.apiVersion == "earshot.dev/v1") | .metadata.resourceVersion]'
  client space steady
  echo " $(operator_counter earshot_operator_writes_total) requests that write"
}

test_reconciles_with_nothing_changed_write_nothing() {
  resource Space steady '{keywords: [idle]}' | kubectl apply -f -
  await_ready space/steady peerpool/earshot
  local before round target count
  # Its event follows its status.
  sleep 2
  before=$(written_state)
  (($(operator_counter earshot_operator_writes_total) > 0)) || fail "the operator does not count its writes"
  for round in {1..10}; do
    for target in PeerPool/earshot Space/steady; do
      count=$(operator_counter "earshot_operator_reconciles_total{kind=\"${target%/*}\"")
      kubectl annotate --overwrite "$target" "round=$round"
      await 30 "a reconcile of $target" reconciled_since "${target%/*}" "$count"
    done
  done
  expect "the state after ten reconciles of each" "$before" "$(written_state)"
  kubectl delete space/steady --timeout=1m
}

# Usage: refused KIND SPEC REASON
refused() {
  local answer
  ! answer=$(resource "$1" invalid "$2" | kubectl apply --dry-run=server -f - 2>&1) || fail "accepted: $2"
  expect_in "$answer" "$3"
  echo "$answer"
}

test_invalid_resources_are_refused_with_a_reason() {
  refused PeerPool '{replicas: -1}' 'spec.replicas'
  refused PeerPool '{autoscaling: {minReplicas: 5, maxReplicas: 2, membersPerPeer: 10}}' 'maxReplicas'
  refused ChurnReplay '{pool: earshot, trace: {}}' 'exactly one'
  refused ChurnReplay '{pool: earshot, speed: 0, trace: {seeded: {seed: 1}}}' 'must be at least 0.001'
  # Only the directory can parse an audience.
  resource Space invalid '{peers: "gpu &"}' | kubectl apply -f -
  kubectl wait --for=condition=Ready=False --timeout=1m space/invalid
  expect_in "$(field space/invalid '.status.conditions[0].message')" "column"
  kubectl delete space/invalid --timeout=1m
}

test_the_samples_are_accepted() {
  kubectl apply --dry-run=server -f "$root/k8s/samples"
  expect "the selector that an HPA reads" "$(field peerpool/earshot .status.selector)" \
    "$(kubectl get peerpool/earshot --subresource scale -o 'jsonpath={.status.selector}' | grep earshot.dev/pool=earshot)"
}

await_growth() {
  await 180 "the pool to grow" has peerpool/earshot .status.readyReplicas 3
}

test_a_pool_scales_by_its_members() {
  scale_to 2
  kubectl patch peerpool/earshot --type merge \
    --patch '{"spec": {"autoscaling": {"minReplicas": 2, "maxReplicas": 3, "membersPerPeer": 10, "scaleDownAfter": "5s"}}}'
  while_client_runs crowd await_growth
  await 180 "the pool to shrink" has_peers 2
  kubectl patch peerpool/earshot --type merge --patch '{"spec": {"autoscaling": null}}'
}

test_a_standby_operator_takes_over() {
  local leader
  leader=$(field lease/earshot-operator .spec.holderIdentity)
  kubectl delete "pod/$leader" --timeout=1m
  resource Space after '{}' | kubectl apply -f -
  await_ready space/after
  [[ $(field lease/earshot-operator .spec.holderIdentity) != "$leader" ]] || fail "$leader still holds the lease"
}
