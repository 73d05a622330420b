# shellcheck shell=bash disable=SC2154
# Several replicas of each service, on PostgreSQL.

start_postgres() {
  kubectl create secret generic database --from-literal uri=postgresql://postgres/postgres \
    --from-literal username=earshot --from-literal "password=$(openssl rand -hex 16)"
  kubectl create -f "$here/tests/postgres.yaml"
  await_ready pod/postgres
}

test_helm_installs_replicas_on_postgresql_with_a_secret_of_ones_own() {
  delete_resources
  kubectl delete pod/client
  helm uninstall earshot --wait --timeout 3m
  await 120 "the pods to go" has_peers 0
  start_postgres
  make_own_secret
  helm_release install --set operator.replicas=1,pool.spec.replicas=2,tls.secretName=own-tls \
    --set database.secretName=database,bootstrapDirectory.replicas=2,spaceDirectory.replicas=2,syncCache.replicas=2
  await_installation
  expect "the published CA" "$(<"$work/own-ca.crt")" "$(published_cas)"
  resource Space managed '{topology: managed-hypercube}' | kubectl apply -f -
  await_ready space/managed
  await 120 "the managed hypercube" runs_on managed managed-hypercube
}

# Whichever one the peers use is among them.
replace_each_cache() {
  local pod
  for pod in $(kubectl get pods --selector app.kubernetes.io/component=sync-cache -o name); do
    kubectl delete "$pod" --grace-period 1
    kubectl rollout status deployment/earshot-sync-cache --timeout=5m
  done
}

test_replacing_cache_replicas_loses_nothing_acknowledged() {
  while_client_runs refusable replace_each_cache
}
