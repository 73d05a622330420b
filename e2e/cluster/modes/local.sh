# shellcheck shell=bash disable=SC2034,SC2154
# --local: a one-node cluster from binaries, in namespaces of its own. See local/node.

readonly cgroup=earshot-cluster-$$
node_keeper=

cluster_prepare() {
  ((EUID == 0)) || usage_error "--local needs root, to make namespaces and run containers"
  need go jlink npm apt-get
  prepared=$("$here/local/prepare")
  PATH=$prepared/bin:$("$root/.ci/kube-tools"):$PATH
  image_flags=("-Dimages.base=tar://$prepared/java.tar")
}

cgroup_roots() {
  findmnt --noheadings --list --types cgroup,cgroup2 --output TARGET
}

node_started() {
  kill -0 "$node_keeper" || fail "the node did not start: $(tail -n 5 "$work/node.log")"
  [[ -e $work/started ]]
}

cluster_start() {
  local hierarchy image
  for hierarchy in $(cgroup_roots); do mkdir "$hierarchy/$cgroup"; done
  # The node dies with this script, even if that is killed.
  setpriv --pdeathsig KILL unshare --net --mount --uts --ipc --pid --mount-proc --fork --kill-child \
    "$here/local/node" "$work" "$cgroup" >"$work/node.log" 2>&1 &
  node_keeper=$!
  await 180 "the node" node_started
  kubeconfig=$work/kubeconfig
  reach=(nsenter "--net=/proc/$node_keeper/ns/net")
  for image in "$prepared"/{pause,jaeger,postgres}.tar "${archives[@]}"; do
    nsenter "--mount=/proc/$node_keeper/ns/mnt" ctr --namespace k8s.io images import "$image" >/dev/null
  done
  await_ready node/earshot-node >/dev/null 2>&1
}

cluster_stop() {
  [[ -n $node_keeper ]] || return 0
  # Ending process 1 ends the rest, and the keeper returns once they are all gone.
  local first
  first=$(ps -o pid= --ppid "$node_keeper") && kill -KILL "${first// /}"
  wait "$node_keeper" || true
  cp -r "$work/logs" "$results/node" || true
  local hierarchy
  for hierarchy in $(cgroup_roots); do
    [[ ! -d $hierarchy/$cgroup ]] || find "$hierarchy/$cgroup" -depth -type d -exec rmdir {} +
  done
}
