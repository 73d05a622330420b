# Peers come, leave and crash beside the first pool, while a probe counts what is delivered.
apiVersion: earshot.dev/v1
kind: ChurnReplay
metadata:
  name: churn
spec:
  pool: earshot
  trace:
    seeded: {seed: 1, peers: 4, events: 20, meanInterval: 5s}
  maxPods: 8
