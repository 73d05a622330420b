{{/* Names are fixed, because a namespace holds one installation. Takes a component's name. */}}
{{- define "earshot.labels" -}}
app.kubernetes.io/name: earshot
app.kubernetes.io/component: {{ . }}
{{- end }}

{{/* Takes a component's name. */}}
{{- define "earshot.metadata" -}}
metadata:
  name: earshot-{{ . }}
  labels:
    {{- include "earshot.labels" . | nindent 4 }}
{{- end }}

{{/* Takes (list $ COMPONENT). */}}
{{- define "earshot.image" -}}
{{- $root := first . -}}
{{- printf "%s/%s:%s" $root.Values.image.registry (last .) ($root.Values.image.tag | default $root.Chart.AppVersion) | quote }}
{{- end }}

{{/* A pod template up to its containers. Takes (dict "root" "name" "values"). */}}
{{- define "earshot.pod" -}}
metadata:
  labels:
    {{- include "earshot.labels" .name | nindent 4 }}
  {{- with .values.podAnnotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  # A Service named earshot would otherwise set EARSHOT_PORT.
  enableServiceLinks: false
  securityContext:
    runAsNonRoot: true
    runAsUser: 65532
    runAsGroup: 65532
    fsGroup: 65532
    seccompProfile:
      type: RuntimeDefault
  {{- with .root.Values.image.pullSecrets }}
  imagePullSecrets:
    {{- range . }}
    - name: {{ . | quote }}
    {{- end }}
  {{- end }}
  {{- with pick .values "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end }}

{{/* Takes a component's values. */}}
{{- define "earshot.confinement" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
resources:
  {{- toYaml .resources | nindent 2 }}
{{- end }}

{{/* A Quarkus container. It ends in its env, for the caller to add to. Takes (dict "root" "name" "values" "port" "portName" "tls"). */}}
{{- define "earshot.container" -}}
{{- $values := .root.Values -}}
{{- $scheme := ternary "HTTPS" "HTTP" .tls -}}
name: {{ .name }}
image: {{ include "earshot.image" (list .root .name) }}
imagePullPolicy: {{ $values.image.pullPolicy }}
ports:
  - name: {{ .portName }}
    containerPort: {{ .port }}
{{ include "earshot.confinement" .values }}
startupProbe:
  httpGet: {path: /q/health/live, port: {{ .portName }}, scheme: {{ $scheme }}}
  periodSeconds: 2
  timeoutSeconds: 5
  failureThreshold: 90
livenessProbe:
  httpGet: {path: /q/health/live, port: {{ .portName }}, scheme: {{ $scheme }}}
  periodSeconds: 10
  timeoutSeconds: 5
  failureThreshold: 6
readinessProbe:
  httpGet: {path: /q/health/ready, port: {{ .portName }}, scheme: {{ $scheme }}}
  periodSeconds: 5
  timeoutSeconds: 5
env:
  - name: EARSHOT_HOST
    value: 0.0.0.0
  - name: EARSHOT_CLUSTER
    {{- if $values.cluster }}
    value: {{ $values.cluster | quote }}
    {{- else }}
    valueFrom:
      fieldRef: {fieldPath: metadata.namespace}
    {{- end }}
  {{- if $values.insecure }}
  - name: EARSHOT_INSECURE
    value: "true"
  {{- end }}
  {{- if .tls }}
  - name: EARSHOT_TLS_DIR
    value: /var/run/earshot/tls
  {{- end }}
  {{- with $values.tls.identity }}
  - name: EARSHOT_TLS_IDENTITY
    value: {{ . | quote }}
  {{- end }}
  {{- with $values.tracing.endpoint | default (ternary "earshot-jaeger:4317" "" $values.jaeger.enabled) }}
  - name: EARSHOT_OTLP_ENDPOINT
    value: {{ . | quote }}
  - name: EARSHOT_TRACE_RATIO
    value: {{ $values.tracing.ratio | quote }}
  {{- end }}
{{- end }}

{{/* Takes (dict "name" "ports"), the ports as a map from name to number. */}}
{{- define "earshot.service" -}}
apiVersion: v1
kind: Service
{{ include "earshot.metadata" .name }}
spec:
  selector:
    {{- include "earshot.labels" .name | nindent 4 }}
  ports:
    {{- range $name, $port := .ports }}
    - name: {{ $name }}
      port: {{ $port }}
    {{- end }}
{{- end }}

{{- define "earshot.tlsSecret" -}}
{{ .Values.tls.secretName | default "earshot-tls" | quote }}
{{- end }}

{{/* What every peer is told, as NAME=VALUE lines. The kubelet fills in the namespace. */}}
{{- define "earshot.peerEnv" -}}
{{- with .Values.auth }}
{{- if .enabled }}
{{- if .jwks }}
EARSHOT_AUTH_ISSUER={{ .issuer }}
EARSHOT_AUTH_JWKS={{ .jwks }}
{{- else }}
EARSHOT_AUTH_KUBERNETES=true
{{- end }}
{{- $account := "system:serviceaccount:$(EARSHOT_OPERATOR_NAMESPACE):earshot" }}
EARSHOT_AUTH_AUDIENCE={{ .audience }}
EARSHOT_AUTH_ADMINS={{ concat (list (print $account "-admin") (print $account "-probe")) .admins | join "," }}
{{- end }}
{{- end }}
{{- range $name, $value := .Values.limits }}
EARSHOT_LIMITS_{{ snakecase $name | upper }}={{ int64 $value }}
{{- end }}
{{- end }}
