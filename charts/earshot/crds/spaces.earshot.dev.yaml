# Generated from the operator's Java types by its CrdTest.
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
