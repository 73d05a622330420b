# The chart values from which ./generate makes earshot.yaml.
pool:
  seeded: true
  spec:
    replicas: 3
jaeger:
  enabled: true
tracing:
  # Every message shows in Jaeger. Lower this before you send many.
  ratio: 1
