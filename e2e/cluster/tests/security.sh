# shellcheck shell=bash disable=SC2154
# Who gets in, and certificates.

token_of() {
  kubectl create token "$1" --audience "${2:-earshot}"
}

published_cas() {
  field configmap/earshot-ca '.data.ca\.crt'
}

# The commands of docs/operate/kubernetes.md.
test_the_command_line_works_through_a_port_forward() {
  published_cas >"$work/ca.crt"
  "${reach[@]}" kubectl --kubeconfig "$kubeconfig" --cache-dir "$work/kube-cache" --namespace "$namespace" \
    port-forward service/earshot :7400 >"$work/forward" &
  # shellcheck disable=SC2064
  trap "kill $!" EXIT
  await 30 "the port-forward" grep -q 127.0.0.1 "$work/forward"
  expect_in "$(EARSHOT_CA_FILE=$work/ca.crt EARSHOT_TOKEN=$(token_of earshot-admin) \
    EARSHOT_PEER=$(grep -om1 '127.0.0.1:[0-9]*' "$work/forward") \
    "${reach[@]}" java -jar "$root/cli/target/earshot-cli.jar" pub hello --wait --json)" '"complete":true'
}

test_only_a_token_with_the_audience_and_a_grant_is_taken() {
  resource Space granted "{grants: [{subject: 'system:serviceaccount:$namespace:default', permissions: [publish]}]}" |
    kubectl apply -f -
  await_ready space/granted
  expect_in "$(client try granted </dev/null)" UNAUTHENTICATED
  expect_in "$(token_of earshot-admin elsewhere | client try granted)" audience
  expect_in "$(token_of default | client try default)" PERMISSION_DENIED
  expect "a granted publish" OK "$(token_of default | client try granted)"
  kubectl delete space/granted --timeout=1m
}

test_a_pod_without_the_certificate_cannot_call_an_internal_service() {
  client internal
}

test_the_operator_may_touch_no_other_secret() {
  local account=system:serviceaccount:$namespace:earshot-operator request
  for request in "list secrets" "create secrets" "get secrets/other"; do
    # shellcheck disable=SC2086
    expect "$request" no "$(kubectl auth can-i $request --as "$account")"
  done
}

# A change to a pod has its kubelet refresh the volumes at once, and not in a minute or two.
has_cas() {
  kubectl annotate pods --all --overwrite "refreshed=$SECONDS" >/dev/null
  sleep 3
  (($(published_cas | grep -c BEGIN) == $1))
}

has_reloaded() {
  has_cas 1 && (($(kubectl logs "$1" | grep -c Reloaded) >= 3))
}

roll_the_ca_over() {
  local pod
  kubectl patch secret/earshot-ca-key --type merge --patch '{"data": null}'
  await 60 "a second CA" has_cas 2
  await 240 "the first CA to go" has_cas 1
  for pod in $(pods_where '.metadata.labels["app.kubernetes.io/component"] // "" | test("peer|directory|cache")'); do
    await 60 "$pod to take up each of the three changes" has_reloaded "$pod"
  done
}

test_a_new_ca_under_traffic_loses_nothing() {
  local before
  before=$(published_cas)
  while_client_runs "unbroken default" roll_the_ca_over
  [[ $(published_cas) != "$before" ]] || fail "the CA is the same"
  # New connections, between peers that have just started and the others.
  scale_to 4
  client greet
  scale_to 3
}

# As cert-manager would, with an RSA key.
make_own_secret() (
  cd "$work" || exit
  openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=own-ca -keyout own-ca.key -out own-ca.crt
  openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=own -CA own-ca.crt -CAkey own-ca.key \
    -keyout own.key -out own.crt -addext basicConstraints=CA:FALSE \
    -addext "subjectAltName=DNS:$namespace.earshot.internal,DNS:earshot"
  kubectl create secret generic own-tls --from-file tls.crt=own.crt --from-file tls.key=own.key \
    --from-file ca.crt=own-ca.crt
)
