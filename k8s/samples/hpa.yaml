# Scales the first pool by CPU instead. Needs the metrics server.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: earshot
spec:
  scaleTargetRef:
    apiVersion: earshot.dev/v1
    kind: PeerPool
    name: earshot
  minReplicas: 3
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        # A peer does its work on one thread, so it is full at about one core.
        target: {type: AverageValue, averageValue: 600m}
