# Generated from the operator's Java types by its CrdTest.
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
