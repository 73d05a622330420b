# shellcheck shell=bash disable=SC2034,SC2154
# What the tests are written with, and their order.

readonly IMAGES=(peer bootstrap-directory space-directory sync-cache operator)
tag=$(sed -n 's/^appVersion: //p' "$root/charts/earshot/Chart.yaml")
image_flags=() archives=() reach=(env) namespace=earshot installed='' under_way='' passed=0 failed=0

# Nothing here may find a cluster by itself.
export KUBECONFIG=/dev/null

run_all() {
  installed=yes
  if step test_kubectl_apply_reaches_ready; then
    check test_a_client_publishes_and_receives_through_the_service
    check test_the_command_line_runs_in_a_pod
    check test_the_command_line_works_through_a_port_forward
    check test_only_a_token_with_the_audience_and_a_grant_is_taken
    check test_a_pod_without_the_certificate_cannot_call_an_internal_service
    check test_the_operator_may_touch_no_other_secret
    check test_one_trace_spans_client_peers_and_cache
    check test_a_space_follows_its_resource
    check test_a_change_of_topology_under_traffic_loses_nothing
    check test_reconciles_with_nothing_changed_write_nothing
    check test_invalid_resources_are_refused_with_a_reason
    check test_the_samples_are_accepted
    check test_scaling_3_8_2_loses_nothing
    check test_a_rolling_restart_loses_nothing
    check test_a_pool_scales_by_its_members
    check test_a_replay_loses_nothing_across_an_operator_restart
    check test_a_leave_drains_and_a_crash_does_not
    check test_a_sabotaged_replay_fails
    check test_deleting_a_replay_restores_the_pool
    check test_pods_stay_within_their_memory_under_a_flood
    step test_kubectl_delete_removes_everything || return 0
  fi
  namespace='earshot-helm'
  if step test_helm_install_reaches_ready; then
    check test_a_client_publishes_and_receives_through_the_service
    check test_a_new_ca_under_traffic_loses_nothing
    check test_a_standby_operator_takes_over
    check test_helm_upgrade_keeps_retained_messages
    if is_wanted postgresql cache_replicas && step test_helm_installs_replicas_on_postgresql_with_a_secret_of_ones_own; then
      check test_replacing_cache_replicas_loses_nothing_acknowledged
    fi
  fi
}

# Runs a test in a shell of its own, which ends at the first command that fails.
step() {
  local name=${1#test_} started=$SECONDS
  local log=$results/$namespace-$name.log
  : >"$work/figures"
  # In the background, because a shell that runs as a condition would ignore set -e.
  (
    set -e
    "$1"
  ) >"$log" 2>&1 &
  under_way=$!
  local status=0
  wait "$under_way" || status=$?
  under_way=''
  if ((status == 0)); then
    passed=$((passed + 1))
    echo "ok    ${name//_/ } ($((SECONDS - started)) s)"
    sed 's/^/        /' "$work/figures"
  else
    failed=$((failed + 1))
    echo "FAIL  ${name//_/ } ($((SECONDS - started)) s); see $log"
    tail -n 8 "$log" | sed 's/^/        /'
    describe_namespace >>"$log" 2>&1
    return 1
  fi
}

check() {
  ! is_wanted "$1" || step "$1" || true
}

is_wanted() {
  [[ ${*//_/ } =~ $only ]]
}

describe_namespace() {
  kubectl get pods,peerpools,spaces,churnreplays,events -o wide || true
  kubectl get peerpools,spaces,churnreplays -o yaml || true
  kubectl logs --selector app.kubernetes.io/name=earshot --prefix --tail 100 --max-log-requests 20 || true
}

report() {
  echo "$*" | tee -a "$work/figures"
}

fail() {
  echo "$*" >&2
  exit 1
}

# Usage: await SECONDS WHAT COMMAND...
await() {
  local deadline=$((SECONDS + $1))
  until "${@:3}"; do
    ((SECONDS < deadline)) || fail "waited $1 s in vain for $2"
    sleep 1
  done
}

# Usage: expect WHAT EXPECTED ACTUAL
expect() {
  [[ $2 == "$3" ]] || fail "$1: expected '$2', found '$3'"
}

# Usage: expect_none WHAT COMMAND... The command must succeed, and print nothing.
expect_none() {
  local found
  found=$("${@:2}")
  expect "$1" "" "$found"
}

# Usage: pods_where JQ_CONDITION
pods_where() {
  kubectl get pods -o json | jq -r ".items[] | select($1) | .metadata.name"
}

# Usage: expect_in TEXT PART
expect_in() {
  [[ $1 == *"$2"* ]] || fail "expected '$2' in: $1"
}

kubectl() {
  "${reach[@]}" kubectl --kubeconfig "$kubeconfig" --cache-dir "$work/kube-cache" --namespace "$namespace" "$@"
}

helm() {
  "${reach[@]}" helm --kubeconfig "$kubeconfig" --namespace "$namespace" "$@"
}

# Usage: field RESOURCE JSON_PATH
field() {
  kubectl get "$1" -o "jsonpath={$2}"
}

# Usage: has RESOURCE JSON_PATH VALUE
has() {
  [[ $(field "$1" "$2") == "$3" ]]
}

await_ready() {
  await 300 "$1 to exist" kubectl get "$1"
  kubectl wait --for=condition=Ready --timeout=6m "$@"
}

# One field of each of the first pool's pods, a line each.
peers() {
  kubectl get pods --selector earshot.dev/pool=earshot -o "jsonpath={range .items[*]}{$1}{'\n'}{end}"
}

has_peers() {
  (($(peers .metadata.name | wc -l) == $1))
}

# Returns once the pool is ready with just so many pods, and the others are gone.
scale_to() {
  kubectl scale peerpool/earshot --replicas "$1"
  await_ready peerpool/earshot
  await 120 "$1 peers" has_peers "$1"
}

# Usage: http_get SERVICE:PORT PATH
http_get() {
  kubectl get --raw "/api/v1/namespaces/$namespace/services/$1/proxy$2"
}

# Runs dev.earshot.e2e.rig.PodClient in the cluster, where Services can be reached.
client() {
  kubectl exec -i client -- java -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Xmx512m \
    -cp '/app/classes:/app/lib/*' dev.earshot.e2e.rig.PodClient "$@"
}

# Usage: while_client_runs CLIENT_COMMAND STEP... The client prints a line once it is under way, and
# its verdict when its input ends.
while_client_runs() {
  local pipes
  pipes=$(mktemp -d "$work/pipes.XXXXXX")
  mkfifo "$pipes/in" "$pipes/out"
  local command
  read -ra command <<<"$1"
  client "${command[@]}" <"$pipes/in" >"$pipes/out" &
  local running=$!
  exec 3>"$pipes/in" 4<"$pipes/out"
  read -r -t 180 _ <&4 || fail "the client did not get under way"
  "${@:2}"
  exec 3>&-
  report "$(cat <&4)"
  wait "$running"
}

# Usage: start_pod NAME IMAGE [ARGUMENT...]. The pod has the CA, and a token of earshot-admin.
start_pod() {
  jq -n --arg name "$1" --arg image "$registry/$2:$tag" '{
    apiVersion: "v1", kind: "Pod", metadata: {name: $name},
    spec: {
      restartPolicy: "Never", terminationGracePeriodSeconds: 0, enableServiceLinks: false,
      securityContext: {runAsNonRoot: true, seccompProfile: {type: "RuntimeDefault"}},
      serviceAccountName: "earshot-admin", automountServiceAccountToken: false,
      volumes: [{name: "earshot", projected: {sources: [
        {configMap: {name: "earshot-ca"}}, {serviceAccountToken: {audience: "earshot", path: "token"}},
        {downwardAPI: {items: [{path: "namespace", fieldRef: {fieldPath: "metadata.namespace"}}]}}]}}],
      containers: [{
        name: $name, image: $image, args: $ARGS.positional,
        env: [{name: "EARSHOT_CA_FILE", value: "/earshot/ca.crt"}, {name: "EARSHOT_TOKEN_FILE", value: "/earshot/token"}],
        volumeMounts: [{name: "earshot", mountPath: "/earshot"}],
        resources: {requests: {cpu: "100m"}},
        securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: ["ALL"]}}}]}}' \
    --args -- "${@:3}" | kubectl create -f -
}
