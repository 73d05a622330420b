apiVersion: v1
kind: Namespace
metadata:
  name: earshot
  labels:
    pod-security.kubernetes.io/enforce: restricted
