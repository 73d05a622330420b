# Generated from the operator's Java types by its CrdTest.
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
