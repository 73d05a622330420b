# shellcheck shell=bash disable=SC2154
# Installing, upgrading and removing, both ways.

# k8s/ itself, unless the images have other names. Then an overlay, as docs/operate/kubernetes.md describes.
manifests() {
  [[ $registry != "$UNPUBLISHED" ]] || { echo "$root/k8s" && return; }
  mkdir -p "$work/overlay"
  cp -R "$root/k8s" "$work/overlay/"
  jq -n --arg from "$UNPUBLISHED" --arg to "$registry" --arg tag "$tag" \
    '{resources: ["k8s"], images: [$ARGS.positional[] | {name: "\($from)/\(.)", newName: "\($to)/\(.)", newTag: $tag}]}' \
    --args "${IMAGES[@]}" >"$work/overlay/kustomization.yaml"
  echo "$work/overlay"
}

await_installation() {
  await_ready peerpool/earshot
  kubectl wait --for=condition=Ready --timeout=5m pods --selector app.kubernetes.io/name=earshot
  expect "the Pod Security level" restricted \
    "$(field "namespace/$namespace" '.metadata.labels.pod-security\.kubernetes\.io/enforce')"
  expect_none "pods that can write their root" \
    pods_where 'any(.spec.containers[]; .securityContext.readOnlyRootFilesystem | not)'
  start_pod client test-client
  await_ready pod/client
}

# Finalizers need the operator, so the resources that have them go first.
delete_resources() {
  kubectl delete churnreplays,spaces --all --timeout=3m
}

uninstall_all() {
  local namespace
  for namespace in earshot earshot-helm; do
    delete_resources || true
    kubectl delete namespace "$namespace" --ignore-not-found --timeout=5m
  done
  kubectl delete --ignore-not-found --timeout=1m -f "$root/k8s/crds.yaml"
} >"$results/uninstall.log" 2>&1

test_kubectl_apply_reaches_ready() {
  kubectl apply -k "$(manifests)"
  await_installation
}

test_kubectl_delete_removes_everything() {
  delete_resources
  kubectl delete -k "$(manifests)" --timeout=5m
  expect_none "what is left" kubectl get namespace/earshot crd/peerpools.earshot.dev --ignore-not-found -o name
}

helm_release() {
  helm "$1" earshot "$root/charts/earshot" --set "image.registry=$registry" --set-string "image.tag=$tag" \
    --set operator.replicas=2,tls.caOverlap=25s "${@:2}"
}

test_helm_install_reaches_ready() {
  kubectl create namespace "$namespace"
  kubectl label namespace "$namespace" pod-security.kubernetes.io/enforce=restricted
  helm_release install
  await_installation
}

test_helm_upgrade_keeps_retained_messages() {
  run_cli pub "kept across the upgrade" --topic upgrade --retain 1h
  local before
  before=$(field pod/earshot-sync-cache-0 .metadata.uid)
  helm_release upgrade --set syncCache.maxBytes=900M --set pool.spec.labels.release=second
  kubectl rollout status statefulset/earshot-sync-cache --timeout=5m
  [[ $(field pod/earshot-sync-cache-0 .metadata.uid) != "$before" ]] || fail "the cache was not replaced"
  # So that no peer has the message in its memory.
  restart_peers
  expect_in "$(run_cli sub --topic upgrade --from earliest --count 1)" "kept across the upgrade"
}
