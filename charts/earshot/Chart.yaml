apiVersion: v2
name: earshot
description: Brokerless messaging for Kubernetes, addressed by audience, topic or query.
type: application
version: 0.1.0
appVersion: 0.1.0
# Peer pods use the `sleep` action of a preStop hook.
kubeVersion: ">=1.30.0-0"
keywords: [messaging, pubsub, peer-to-peer]
annotations:
  artifacthub.io/license: Apache-2.0
