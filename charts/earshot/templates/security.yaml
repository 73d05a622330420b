{{- if and .Values.auth.enabled (not .Values.tls.enabled) }}
{{- fail "auth.enabled needs tls.enabled, as clients send no token in plaintext" }}
{{- end }}
{{- if and (not .Values.auth.enabled) (not .Values.insecure) }}
{{- fail "without auth.enabled, any pod may publish and subscribe; ask for that with insecure=true" }}
{{- end }}
{{- if and .Values.opax.clientCaSecretName (not .Values.tls.enabled) }}
{{- fail "opax.clientCaSecretName needs tls.enabled" }}
{{- end }}
{{- if ne (empty .Values.auth.issuer) (empty .Values.auth.jwks) }}
{{- fail "give both auth.issuer and auth.jwks, or neither" }}
{{- end }}

{{- if .Values.tls.enabled }}
---
# The operator fills in ca.crt, which clients trust.
apiVersion: v1
kind: ConfigMap
{{ include "earshot.metadata" "ca" }}
{{- if not .Values.tls.secretName }}
{{- range list "tls" "ca-key" }}
---
# The operator fills this in. It is made here so that the operator need not create Secrets.
apiVersion: v1
kind: Secret
{{ include "earshot.metadata" . }}
{{- end }}
{{- end }}
{{- end }}

{{- if .Values.auth.enabled }}
{{- range list "admin" "peer" "probe" }}
---
# Has no rights in Kubernetes.
apiVersion: v1
kind: ServiceAccount
{{ include "earshot.metadata" . }}
{{- end }}
{{- end }}
