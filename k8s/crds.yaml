# Made from charts/earshot by k8s/generate. Do not edit.
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: churnreplays.earshot.dev
spec:
  group: earshot.dev
  names:
    kind: ChurnReplay
    categories:
    - earshot
    plural: churnreplays
    singular: churnreplay
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.pool
      name: Pool
      priority: 0
      type: string
    - jsonPath: .status.phase
      name: Phase
      priority: 0
      type: string
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].reason"
      name: Reason
      priority: 0
      type: string
    - jsonPath: .status.progress.step
      name: Step
      priority: 0
      type: integer
    - jsonPath: .status.progress.steps
      name: Steps
      priority: 0
      type: integer
    - jsonPath: .status.verdict.expected
      name: Expected
      priority: 0
      type: integer
    - jsonPath: .status.verdict.lost
      name: Lost
      priority: 0
      type: integer
    - jsonPath: .status.verdict.duplicates
      name: Duplicates
      priority: 0
      type: integer
    - jsonPath: .metadata.creationTimestamp
      name: Age
      priority: 0
      type: date
    name: v1
    schema:
      openAPIV3Schema:
        properties:
          spec:
            properties:
              maxIdle:
                default: 30s
                description: "The longest pause between two events, after speed is applied."
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: "must be a duration such as 500ms, 90s, 10m or 1h30m"
                  rule: "self.matches('^([0-9]{1,9}(ms|s|m|h)|[0-9]{1,4}d){1,5}$')"
              maxPods:
                default: 8
                description: The most peer pods in the pool. A larger trace is scaled down.
                maximum: 200
                minimum: 3
                type: integer
              podTimeout:
                default: 5m
                description: The replay fails if it waits this long for pods to start or stop.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: "must be a duration such as 500ms, 90s, 10m or 1h30m"
                  rule: "self.matches('^([0-9]{1,9}(ms|s|m|h)|[0-9]{1,4}d){1,5}$')"
              pool:
                description: The PeerPool to replay against.
                maxLength: 63
                type: string
                x-kubernetes-validations:
                - message: must be the name of a PeerPool
                  rule: "self.matches('^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$')"
              probe:
                default: {}
                description: The numbered traffic.
                properties:
                  rate:
                    default: 10
                    description: "Live messages a second, and as many retained ones."
                    maximum: 1000
                    minimum: 1
                    type: integer
                  settle:
                    default: 60s
                    description: How long a message may still take at the end before it is lost.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration such as 500ms, 90s, 10m or 1h30m"
                      rule: "self.matches('^([0-9]{1,9}(ms|s|m|h)|[0-9]{1,4}d){1,5}$')"
                  space:
                    default: default
                    description: The space that carries them. The pool's peers must be in it.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be the name of a space
                      rule: "self.matches('^[a-z0-9-]+$')"
                type: object
              speed:
                default: 1.0
                description: How many times faster than the trace's own time to go.
                maximum: 1.0E9
                type: number
                x-kubernetes-validations:
                - message: must be at least 0.001
                  rule: self >= 0.001
              steadyPods:
                description: "The peers that stay up. By default the pool's size, and at least 2."
                maximum: 199
                minimum: 2
                type: integer
              timeout:
                default: 1h
                description: The replay fails if it has not reached the trace's end by then.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: "must be a duration such as 500ms, 90s, 10m or 1h30m"
                  rule: "self.matches('^([0-9]{1,9}(ms|s|m|h)|[0-9]{1,4}d){1,5}$')"
              trace:
                description: "When peers join, leave and crash."
                properties:
                  configMap:
                    description: "The same CSV, in a ConfigMap."
                    properties:
                      key:
                        description: The key that holds the trace.
                        maxLength: 253
                        minLength: 1
                        type: string
                      name:
                        description: "The ConfigMap, in the replay's namespace."
                        maxLength: 253
                        type: string
                        x-kubernetes-validations:
                        - message: must be the name of a ConfigMap
                          rule: "self.matches('^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$')"
                    required:
                    - key
                    - name
                    type: object
                  from:
                    description: "Starts at this time of the trace, with the peers that are up then."
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration such as 500ms, 90s, 10m or 1h30m"
                      rule: "self.matches('^([0-9]{1,9}(ms|s|m|h)|[0-9]{1,4}d){1,5}$')"
                  inline:
                    description: "CSV rows of time,event,peer."
                    maxLength: 200000
                    minLength: 1
                    type: string
                  seeded:
                    description: A generated trace.
                    properties:
                      crashPercent:
                        default: 50
                        description: The chance that a departure is a crash rather than a leave.
                        maximum: 100
                        minimum: 0
                        type: integer
                      events:
                        default: 20
                        description: The events after that.
                        maximum: 10000
                        minimum: 1
                        type: integer
                      meanInterval:
                        default: 10s
                        description: The mean time between events.
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: "must be a duration such as 500ms, 90s, 10m or 1h30m"
                          rule: "self.matches('^([0-9]{1,9}(ms|s|m|h)|[0-9]{1,4}d){1,5}$')"
                      peers:
                        default: 4
                        description: The peers that come and go. All join at the start.
                        maximum: 1000
                        minimum: 1
                        type: integer
                      seed:
                        description: The same seed gives the same trace.
                        maximum: 2147483647
                        minimum: 0
                        type: integer
                    required:
                    - seed
                    type: object
                  until:
                    description: Leaves out the events after this time of the trace.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration such as 500ms, 90s, 10m or 1h30m"
                      rule: "self.matches('^([0-9]{1,9}(ms|s|m|h)|[0-9]{1,4}d){1,5}$')"
                type: object
                x-kubernetes-validations:
                - message: "give exactly one of inline, configMap and seeded"
                  rule: "[has(self.inline), has(self.configMap), has(self.seeded)].exists_one(set, set)"
            required:
            - pool
            - trace
            type: object
            x-kubernetes-validations:
            - message: a replay runs once and cannot be changed; delete it and create another
              rule: self == oldSelf
            - message: "maxPods must be more than steadyPods, to leave room for the trace's peers"
              rule: '!has(self.steadyPods) || self.steadyPods < self.maxPods'
          status:
            properties:
              completionTime:
                description: When the pool was restored.
                type: string
              conditions:
                description: "The one condition, Ready."
                items:
                  properties:
                    lastTransitionTime:
                      type: string
                    message:
                      type: string
                    observedGeneration:
                      type: integer
                    reason:
                      type: string
                    status:
                      type: string
                    type:
                      type: string
                  type: object
                type: array
              dueTime:
                description: "When the next step is due, or since when the stage has waited."
                type: string
              failure:
                description: What stopped the replay before it could be judged in full.
                properties:
                  message:
                    type: string
                  reason:
                    type: string
                type: object
              observedGeneration:
                description: The generation of the spec that this status describes.
                type: integer
              phase:
                description: "Succeeded and Failed are final, and mean that the pool is restored."
                enum:
                - Failed
                - Pending
                - Running
                - Succeeded
                type: string
              progress:
                description: How far the trace has been replayed.
                properties:
                  crashes:
                    description: The pods killed.
                    type: integer
                  joins:
                    description: The pods started.
                    type: integer
                  leaves:
                    description: The pods drained.
                    type: integer
                  slipMillis:
                    description: How far waiting for pods has put the schedule back.
                    type: integer
                  step:
                    description: The events replayed.
                    type: integer
                  steps:
                    description: "The events in all, after scaling."
                    type: integer
                type: object
              scheduleDigest:
                description: "A digest of the schedule, which must not change during the replay."
                type: string
              stage:
                description: What a running replay is doing.
                enum:
                - Preparing
                - Replaying
                - Restoring
                - Settling
                type: string
              startTime:
                description: When the replay took hold of the pool.
                type: string
              steadyPeers:
                additionalProperties:
                  type: integer
                description: "Those pods, each with its restart count at the start."
                type: object
              steadyPods:
                description: How many of the pool's own peers stay up.
                type: integer
              verdict:
                description: What the probe counted. Absent if it never finished.
                properties:
                  duplicates:
                    description: Deliveries of a message that the subscription already had.
                    type: integer
                  excused:
                    description: "Live deliveries missed, but not promised: a steady peer was cut off."
                    type: integer
                  expected:
                    description: The deliveries that the promises require.
                    type: integer
                  gaps:
                    description: "Gap events, apart from the one that follows each resume."
                    type: integer
                  live:
                    description: The live messages.
                    properties:
                      acknowledged:
                        description: Publishes that succeeded.
                        type: integer
                      latency:
                        description: From publish to delivery.
                        properties:
                          maxMillis:
                            type: number
                          p50Millis:
                            type: number
                          p99Millis:
                            type: number
                        type: object
                      longestStallMillis:
                        description: The longest time in which no publish succeeded.
                        type: integer
                      unacknowledged:
                        description: "Publishes that failed, of which nothing is expected."
                        type: integer
                    type: object
                  lost:
                    description: Those of them that did not happen.
                    type: integer
                  reordered:
                    description: Deliveries that came after a later one of the same publisher.
                    type: integer
                  repair:
                    description: "For each burst of departures, the longest wait for a full receipt."
                    properties:
                      maxMillis:
                        type: number
                      p50Millis:
                        type: number
                      p99Millis:
                        type: number
                    type: object
                  resumes:
                    description: Times that a subscriber resumed from its cursor.
                    type: integer
                  retained:
                    description: The retained messages.
                    properties:
                      acknowledged:
                        description: Publishes that succeeded.
                        type: integer
                      latency:
                        description: From publish to delivery.
                        properties:
                          maxMillis:
                            type: number
                          p50Millis:
                            type: number
                          p99Millis:
                            type: number
                        type: object
                      longestStallMillis:
                        description: The longest time in which no publish succeeded.
                        type: integer
                      unacknowledged:
                        description: "Publishes that failed, of which nothing is expected."
                        type: integer
                    type: object
                type: object
            type: object
        required:
        - spec
        type: object
        x-kubernetes-validations:
        - message: "a replay's name is part of its pods': at most 50 lower-case letters, digits and -"
          rule: "self.metadata.name.matches('^[-a-z0-9]{1,50}$')"
        description: "Replays a churn trace against a PeerPool under numbered traffic, and judges the delivery."
    served: true
    storage: true
    subresources:
      status: {}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: peerpools.earshot.dev
spec:
  group: earshot.dev
  names:
    kind: PeerPool
    categories:
    - earshot
    plural: peerpools
    singular: peerpool
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.desiredReplicas
      name: Desired
      priority: 0
      type: integer
    - jsonPath: .status.readyReplicas
      name: Peers
      priority: 0
      type: integer
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].status"
      name: Ready
      priority: 0
      type: string
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].reason"
      name: Reason
      priority: 0
      type: string
    - jsonPath: .status.members
      name: Members
      priority: 1
      type: integer
    - jsonPath: .status.heldBy
      name: Replay
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      priority: 0
      type: date
    name: v1
    schema:
      openAPIV3Schema:
        properties:
          spec:
            default: {}
            properties:
              affinity:
                description: As in a pod.
                properties:
                  nodeAffinity:
                    properties:
                      preferredDuringSchedulingIgnoredDuringExecution:
                        items:
                          properties:
                            preference:
                              properties:
                                matchExpressions:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          type: string
                                        type: array
                                    type: object
                                  type: array
                                matchFields:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          type: string
                                        type: array
                                    type: object
                                  type: array
                              type: object
                            weight:
                              type: integer
                              minimum: -2147483648
                              maximum: 2147483647
                          type: object
                        type: array
                      requiredDuringSchedulingIgnoredDuringExecution:
                        properties:
                          nodeSelectorTerms:
                            items:
                              properties:
                                matchExpressions:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          type: string
                                        type: array
                                    type: object
                                  type: array
                                matchFields:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          type: string
                                        type: array
                                    type: object
                                  type: array
                              type: object
                            type: array
                        type: object
                    type: object
                  podAffinity:
                    properties:
                      preferredDuringSchedulingIgnoredDuringExecution:
                        items:
                          properties:
                            podAffinityTerm:
                              properties:
                                labelSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                    matchLabels:
                                      additionalProperties:
                                        type: string
                                      type: object
                                  type: object
                                matchLabelKeys:
                                  items:
                                    type: string
                                  type: array
                                mismatchLabelKeys:
                                  items:
                                    type: string
                                  type: array
                                namespaceSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                    matchLabels:
                                      additionalProperties:
                                        type: string
                                      type: object
                                  type: object
                                namespaces:
                                  items:
                                    type: string
                                  type: array
                                topologyKey:
                                  type: string
                              type: object
                            weight:
                              type: integer
                              minimum: -2147483648
                              maximum: 2147483647
                          type: object
                        type: array
                      requiredDuringSchedulingIgnoredDuringExecution:
                        items:
                          properties:
                            labelSelector:
                              properties:
                                matchExpressions:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          type: string
                                        type: array
                                    type: object
                                  type: array
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  type: object
                              type: object
                            matchLabelKeys:
                              items:
                                type: string
                              type: array
                            mismatchLabelKeys:
                              items:
                                type: string
                              type: array
                            namespaceSelector:
                              properties:
                                matchExpressions:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          type: string
                                        type: array
                                    type: object
                                  type: array
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  type: object
                              type: object
                            namespaces:
                              items:
                                type: string
                              type: array
                            topologyKey:
                              type: string
                          type: object
                        type: array
                    type: object
                  podAntiAffinity:
                    properties:
                      preferredDuringSchedulingIgnoredDuringExecution:
                        items:
                          properties:
                            podAffinityTerm:
                              properties:
                                labelSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                    matchLabels:
                                      additionalProperties:
                                        type: string
                                      type: object
                                  type: object
                                matchLabelKeys:
                                  items:
                                    type: string
                                  type: array
                                mismatchLabelKeys:
                                  items:
                                    type: string
                                  type: array
                                namespaceSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                    matchLabels:
                                      additionalProperties:
                                        type: string
                                      type: object
                                  type: object
                                namespaces:
                                  items:
                                    type: string
                                  type: array
                                topologyKey:
                                  type: string
                              type: object
                            weight:
                              type: integer
                              minimum: -2147483648
                              maximum: 2147483647
                          type: object
                        type: array
                      requiredDuringSchedulingIgnoredDuringExecution:
                        items:
                          properties:
                            labelSelector:
                              properties:
                                matchExpressions:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          type: string
                                        type: array
                                    type: object
                                  type: array
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  type: object
                              type: object
                            matchLabelKeys:
                              items:
                                type: string
                              type: array
                            mismatchLabelKeys:
                              items:
                                type: string
                              type: array
                            namespaceSelector:
                              properties:
                                matchExpressions:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          type: string
                                        type: array
                                    type: object
                                  type: array
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  type: object
                              type: object
                            namespaces:
                              items:
                                type: string
                              type: array
                            topologyKey:
                              type: string
                          type: object
                        type: array
                    type: object
                type: object
              autoscaling:
                description: Sizes the pool by the members that its peers hold.
                properties:
                  maxReplicas:
                    description: The most peers.
                    maximum: 10000
                    minimum: 1
                    type: integer
                  membersPerPeer:
                    description: The subscriptions and advertisements that one peer should hold.
                    maximum: 10000000
                    minimum: 1
                    type: integer
                  minReplicas:
                    default: 1
                    description: The fewest peers.
                    maximum: 10000
                    minimum: 1
                    type: integer
                  scaleDownAfter:
                    default: 5m
                    description: How long fewer peers must have sufficed before the pool shrinks.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration such as 500ms, 90s, 10m or 1h30m"
                      rule: "self.matches('^([0-9]{1,9}(ms|s|m|h)|[0-9]{1,4}d){1,5}$')"
                required:
                - maxReplicas
                - membersPerPeer
                type: object
                x-kubernetes-validations:
                - message: minReplicas cannot be more than maxReplicas
                  rule: self.minReplicas <= self.maxReplicas
              disruptionBudget:
                default: {}
                description: "The PodDisruptionBudget, which has the pool's name."
                properties:
                  maxUnavailable:
                    default: 1
                    description: How many peers evictions may take at once.
                    maximum: 10000
                    minimum: 0
                    type: integer
                type: object
              env:
                default: []
                description: The peer's environment. A variable replaces the operator's own.
                items:
                  properties:
                    name:
                      type: string
                    value:
                      type: string
                    valueFrom:
                      properties:
                        configMapKeyRef:
                          properties:
                            key:
                              type: string
                            name:
                              type: string
                            optional:
                              type: boolean
                          type: object
                        fieldRef:
                          properties:
                            apiVersion:
                              type: string
                            fieldPath:
                              type: string
                          type: object
                        fileKeyRef:
                          properties:
                            key:
                              type: string
                            optional:
                              type: boolean
                            path:
                              type: string
                            volumeName:
                              type: string
                          type: object
                        resourceFieldRef:
                          properties:
                            containerName:
                              type: string
                            divisor:
                              anyOf:
                              - type: integer
                              - type: string
                              x-kubernetes-int-or-string: true
                              pattern: "^([0-9]+([.][0-9]*)?|[.][0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                            resource:
                              type: string
                          type: object
                        secretKeyRef:
                          properties:
                            key:
                              type: string
                            name:
                              type: string
                            optional:
                              type: boolean
                          type: object
                      type: object
                  type: object
                maxItems: 256
                type: array
                x-kubernetes-validations:
                - message: "each variable needs a name, and EARSHOT_HOST and EARSHOT_PORT cannot change, as the Service and the probes rely on them"
                  rule: "self.all(e, has(e.name) && !(e.name in ['EARSHOT_HOST', 'EARSHOT_PORT']))"
              image:
                description: "The peer's image. By default, the one installed with the operator."
                minLength: 1
                type: string
              imagePullPolicy:
                description: "By default, the policy installed with the operator."
                enum:
                - Always
                - IfNotPresent
                - Never
                type: string
              imagePullSecrets:
                default: []
                description: Used besides those installed with the operator.
                items:
                  properties:
                    name:
                      type: string
                  type: object
                type: array
              labels:
                additionalProperties:
                  type: string
                default: {}
                description: "The pods' labels, which a space's peers audience selects by."
                type: object
                x-kubernetes-validations:
                - message: "app.kubernetes.io/name, app.kubernetes.io/component, earshot.dev/pool, earshot.dev/replay and pod-template-hash are set by the operator"
                  rule: "!['app.kubernetes.io/name', 'app.kubernetes.io/component', 'earshot.dev/pool', 'earshot.dev/replay', 'pod-template-hash'].exists(key, key in self)"
              nodeSelector:
                additionalProperties:
                  type: string
                default: {}
                description: As in a pod.
                type: object
              podAnnotations:
                additionalProperties:
                  type: string
                default: {}
                description: The pods' annotations.
                type: object
              priorityClassName:
                description: As in a pod.
                type: string
              replicas:
                default: 3
                description: How many peers to run. Ignored while autoscaling is set.
                maximum: 10000
                minimum: 0
                type: integer
              resources:
                description: Replaces the default requests and limits as a whole.
                properties:
                  claims:
                    items:
                      properties:
                        name:
                          type: string
                        request:
                          type: string
                      type: object
                    type: array
                  limits:
                    additionalProperties:
                      anyOf:
                      - type: integer
                      - type: string
                      x-kubernetes-int-or-string: true
                      pattern: "^([0-9]+([.][0-9]*)?|[.][0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                    type: object
                  requests:
                    additionalProperties:
                      anyOf:
                      - type: integer
                      - type: string
                      x-kubernetes-int-or-string: true
                      pattern: "^([0-9]+([.][0-9]*)?|[.][0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                    type: object
                type: object
              service:
                default: {}
                description: "The Service, which has the pool's name."
                properties:
                  annotations:
                    additionalProperties:
                      type: string
                    default: {}
                    description: The Service's annotations.
                    type: object
                  type:
                    default: ClusterIP
                    description: A name that clients use from outside must be in the certificate.
                    enum:
                    - ClusterIP
                    - LoadBalancer
                    - NodePort
                    type: string
                type: object
              serviceAccountName:
                description: As in a pod. Its token is mounted only if peers need it to fetch the keys that sign service-account tokens.
                type: string
              tolerations:
                default: []
                description: As in a pod.
                items:
                  properties:
                    effect:
                      type: string
                    key:
                      type: string
                    operator:
                      type: string
                    tolerationSeconds:
                      type: integer
                      minimum: -2147483648
                      maximum: 2147483647
                    value:
                      type: string
                  type: object
                type: array
              topologySpreadConstraints:
                description: "Replaces the default, a preference for distinct nodes and zones."
                items:
                  properties:
                    labelSelector:
                      properties:
                        matchExpressions:
                          items:
                            properties:
                              key:
                                type: string
                              operator:
                                type: string
                              values:
                                items:
                                  type: string
                                type: array
                            type: object
                          type: array
                        matchLabels:
                          additionalProperties:
                            type: string
                          type: object
                      type: object
                    matchLabelKeys:
                      items:
                        type: string
                      type: array
                    maxSkew:
                      type: integer
                      minimum: -2147483648
                      maximum: 2147483647
                    minDomains:
                      type: integer
                      minimum: -2147483648
                      maximum: 2147483647
                    nodeAffinityPolicy:
                      type: string
                    nodeTaintsPolicy:
                      type: string
                    topologyKey:
                      type: string
                    whenUnsatisfiable:
                      type: string
                  type: object
                type: array
            type: object
          status:
            properties:
              address:
                description: The HOST:PORT that clients in the cluster connect to.
                type: string
              conditions:
                description: "The one condition, Ready."
                items:
                  properties:
                    lastTransitionTime:
                      type: string
                    message:
                      type: string
                    observedGeneration:
                      type: integer
                    reason:
                      type: string
                    status:
                      type: string
                    type:
                      type: string
                  type: object
                type: array
              desiredReplicas:
                description: "How many peers the spec, autoscaling or a replay asks for."
                type: integer
              heldBy:
                description: The ChurnReplay that holds the pool's size and pods as they are.
                type: string
              members:
                description: "With autoscaling: the members that the peers last reported."
                type: integer
              observedGeneration:
                description: The generation of the spec that this status describes.
                type: integer
              readyReplicas:
                description: Those of them that are ready.
                type: integer
              replicas:
                description: "The pods that exist, apart from a replay's."
                type: integer
              selector:
                description: "Selects those pods, for the scale subresource."
                type: string
              updatedReplicas:
                description: Those of them that have the present spec.
                type: integer
            type: object
        type: object
        x-kubernetes-validations:
        - message: "a pool's name is also its Service's: at most 63 lower-case letters, digits and -, starting with a letter"
          rule: "self.metadata.name.matches('^[a-z]([-a-z0-9]{0,61}[a-z0-9])?$')"
        description: A set of like Earshot peers behind one Service.
    served: true
    storage: true
    subresources:
      scale:
        labelSelectorPath: .status.selector
        specReplicasPath: .spec.replicas
        statusReplicasPath: .status.replicas
      status: {}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: spaces.earshot.dev
spec:
  group: earshot.dev
  names:
    kind: Space
    categories:
    - earshot
    plural: spaces
    singular: space
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.topology
      name: Topology
      priority: 0
      type: string
    - jsonPath: .spec.group
      name: Group
      priority: 0
      type: string
    - jsonPath: .spec.peers
      name: Peers
      priority: 1
      type: string
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].status"
      name: Ready
      priority: 0
      type: string
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].reason"
      name: Reason
      priority: 0
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      priority: 0
      type: date
    name: v1
    schema:
      openAPIV3Schema:
        properties:
          spec:
            default: {}
            properties:
              deletionPolicy:
                default: Delete
                description: Whether deleting this resource deletes the space.
                enum:
                - Delete
                - Retain
                type: string
              grants:
                default: []
                description: "Who may use the space, beside the cluster's admins."
                items:
                  properties:
                    attributes:
                      description: "What its members may claim, such as region=*. Left out, anything."
                      items:
                        type: string
                      maxItems: 256
                      type: array
                    permissions:
                      description: What the subject may do. admin includes the others.
                      items:
                        enum:
                        - admin
                        - advertise
                        - publish
                        - query
                        - subscribe
                        type: string
                      maxItems: 5
                      minItems: 1
                      type: array
                    subject:
                      description: "Such as system:serviceaccount:shop:*, where * stands for any text."
                      maxLength: 1024
                      minLength: 1
                      type: string
                  required:
                  - permissions
                  - subject
                  type: object
                maxItems: 256
                type: array
              group:
                description: "A path in the directory's tree, such as fleet/eu."
                type: string
              keywords:
                default: []
                description: Words that a search finds the space by.
                items:
                  type: string
                maxItems: 256
                type: array
              peers:
                description: "An audience over peers' labels. Without one, every peer joins."
                maxLength: 16384
                type: string
              properties:
                additionalProperties:
                  type: string
                default: {}
                description: Configuration that is pushed to the space's members.
                maxProperties: 256
                type: object
              topology:
                default: hypercube
                description: Decides what delivery costs. It can change under traffic.
                maxLength: 64
                minLength: 1
                type: string
              topologySettings:
                additionalProperties:
                  type: string
                default: {}
                description: Settings that the topology defines.
                maxProperties: 256
                type: object
              uri:
                description: "What OPAX messages call the space, such as opax://example.org/fleet."
                maxLength: 1024
                type: string
            type: object
          status:
            properties:
              conditions:
                description: "The one condition, Ready."
                items:
                  properties:
                    lastTransitionTime:
                      type: string
                    message:
                      type: string
                    observedGeneration:
                      type: integer
                    reason:
                      type: string
                    status:
                      type: string
                    type:
                      type: string
                  type: object
                type: array
              incarnation:
                description: Tells the space from a deleted one of the same name.
                type: string
              observedGeneration:
                description: The generation of the spec that this status describes.
                type: integer
              revision:
                description: The space's revision in the directory.
                type: integer
            type: object
        type: object
        x-kubernetes-validations:
        - message: "a space's name is lower-case letters, digits and -"
          rule: "self.metadata.name.matches('^[a-z0-9-]+$')"
        - message: "the space default is always a hypercube of all peers: leave out topology and peers"
          rule: self.metadata.name != 'default' || (self.spec.topology == 'hypercube' && !has(self.spec.peers))
        description: "An Earshot space: a named overlay, kept in step with the space directory."
    served: true
    storage: true
    subresources:
      status: {}
