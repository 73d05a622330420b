apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
containerRuntimeEndpoint: unix:///run/containerd/containerd.sock
cgroupDriver: cgroupfs
failSwapOn: false
clusterDNS: [10.244.0.1]
clusterDomain: cluster.local
resolvConf: ""
# The disk is the host's, and an image that is collected cannot be pulled again.
imageGCHighThresholdPercent: 100
evictionHard:
  nodefs.available: 0%
  imagefs.available: 0%
