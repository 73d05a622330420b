{{- $seeded := and .Values.pool.enabled .Values.pool.seeded -}}
apiVersion: v1
kind: ServiceAccount
{{ include "earshot.metadata" "operator" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
{{ include "earshot.metadata" "operator" }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: earshot-operator
subjects:
  - kind: ServiceAccount
    name: earshot-operator
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
{{ include "earshot.metadata" "operator" }}
rules:
  - apiGroups: [earshot.dev]
    resources: [peerpools, spaces, churnreplays]
    verbs: [get, list, watch, patch]
  - apiGroups: [earshot.dev]
    resources: [peerpools/status, spaces/status, churnreplays/status]
    verbs: [patch]
  - apiGroups: [apps]
    resources: [deployments]
    verbs: [get, list, watch, create, patch]
  - apiGroups: [policy]
    resources: [poddisruptionbudgets]
    verbs: [get, list, watch, create, patch]
  - apiGroups: [""]
    resources: [services]
    verbs: [get, list, watch, create, patch]
  # A replay's peers and its probe.
  - apiGroups: [""]
    resources: [pods]
    verbs: [get, list, watch, create, delete]
  # A replay's trace.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [earshot-operator]
    verbs: [get, update, patch]
  {{- with .Values.tls }}
  {{- if .enabled }}
  # The cluster's certificate, and the CA that is published for clients.
  - apiGroups: [""]
    resources: [secrets]
    {{- if .secretName }}
    resourceNames: [{{ .secretName | quote }}]
    verbs: [get]
    {{- else }}
    resourceNames: [earshot-tls, earshot-ca-key]
    verbs: [get, patch]
    {{- end }}
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: [earshot-ca]
    verbs: [patch]
  {{- end }}
  {{- end }}
  {{- if $seeded }}
  # The first pool.
  - apiGroups: [earshot.dev]
    resources: [peerpools]
    verbs: [create]
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: [earshot-seed]
    verbs: [patch]
  {{- end }}
