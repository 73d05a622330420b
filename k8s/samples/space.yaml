# A space that only peers labelled region=eu join, such as those of pool.yaml.
apiVersion: earshot.dev/v1
kind: Space
metadata:
  name: fleet-eu
spec:
  group: fleet/eu
  keywords: [gpu, training]
  peers: region=eu
  properties:
    log-level: info
