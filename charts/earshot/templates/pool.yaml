{{- define "earshot.pool" -}}
apiVersion: earshot.dev/v1
kind: PeerPool
metadata:
  name: {{ .name | quote }}
spec:
  {{- toYaml .spec | nindent 2 }}
{{- end }}

{{- with .Values.pool }}
{{- if and .enabled .seeded }}
# One `kubectl apply` cannot make both a CRD and a resource of its kind, so the operator makes the
# first pool from this. Afterwards, change the PeerPool itself.
apiVersion: v1
kind: ConfigMap
{{ include "earshot.metadata" "seed" }}
data:
  peerpool.yaml: |
    {{- include "earshot.pool" . | nindent 4 }}
{{- else if .enabled }}
{{ include "earshot.pool" . }}
{{- end }}
{{- end }}
