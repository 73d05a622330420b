# A second pool, which grows and shrinks with its members. Clients reach it at eu:7400.
apiVersion: earshot.dev/v1
kind: PeerPool
metadata:
  name: eu
spec:
  labels:
    region: eu
  autoscaling:
    minReplicas: 2
    maxReplicas: 8
    membersPerPeer: 1000
