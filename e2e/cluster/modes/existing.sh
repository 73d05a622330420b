# shellcheck shell=bash disable=SC2034,SC2154
# --kubeconfig: the cluster that the file names. It gets its images from --registry, or through --load.

cluster_prepare() {
  [[ -r $kubeconfig ]] || usage_error "cannot read the kubeconfig $kubeconfig"
  if [[ -n $loader ]]; then
    need "$loader"
  elif [[ $registry != "$UNPUBLISHED" ]]; then
    # A tag of its own, as the nodes may hold images of an earlier run.
    tag=test-$(date +%s)
    image_flags=(-Dimages.goal=build)
  else
    usage_error "--kubeconfig needs --registry or --load, to get the images to the cluster"
  fi
}

cluster_start() {
  local found archive
  found=$(kubectl get crd/{peerpools,spaces,churnreplays}.earshot.dev namespace/earshot{,-helm} --ignore-not-found -o name)
  [[ -z $found ]] || fail "the tests would install and then delete what this cluster already has: ${found//$'\n'/, }"
  for archive in ${loader:+"${archives[@]}"}; do
    "$loader" "$archive"
  done
}

cluster_stop() {
  [[ -z $installed ]] || uninstall_all
}
