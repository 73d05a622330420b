# shellcheck shell=bash disable=SC2034,SC2154
# --kind: a cluster of kind.yaml, made for this run.

readonly kind_name=earshot-$$

cluster_prepare() {
  need kind
}

cluster_start() {
  kubeconfig=$work/kubeconfig
  kind create cluster --name "$kind_name" --config "$here/kind.yaml" --kubeconfig "$kubeconfig" --wait 3m
  local archive
  for archive in "${archives[@]}"; do
    kind load image-archive "$archive" --name "$kind_name"
  done
}

cluster_stop() {
  [[ -z $kubeconfig ]] || kind delete cluster --name "$kind_name" --kubeconfig "$kubeconfig"
}
