{{- if .Values.jaeger.enabled }}
{{- $config := tpl (.Files.Get "files/jaeger.yaml") . }}
{{- $values := mergeOverwrite (dict "podAnnotations" (dict "checksum/config" (sha256sum $config))) .Values.jaeger -}}
apiVersion: v1
kind: ConfigMap
{{ include "earshot.metadata" "jaeger" }}
data:
  config.yaml: |
    {{- $config | trim | nindent 4 }}
---
{{ include "earshot.service" (dict "name" "jaeger" "ports" (dict "grpc-otlp" 4317 "http-otlp" 4318 "http-query" 16686)) }}
---
apiVersion: apps/v1
kind: Deployment
{{ include "earshot.metadata" "jaeger" }}
spec:
  replicas: 1
  selector:
    matchLabels:
      {{- include "earshot.labels" "jaeger" | nindent 6 }}
  template:
    {{- include "earshot.pod" (dict "root" $ "name" "jaeger" "values" $values) | nindent 4 }}
      automountServiceAccountToken: false
      containers:
        - name: jaeger
          image: {{ $values.image | quote }}
          args: [--config, /etc/jaeger/config.yaml]
          ports:
            - {name: grpc-otlp, containerPort: 4317}
            - {name: http-otlp, containerPort: 4318}
            - {name: http-query, containerPort: 16686}
            - {name: health, containerPort: 13133}
          {{- include "earshot.confinement" $values | nindent 10 }}
          livenessProbe:
            tcpSocket: {port: health}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /status, port: health}
            periodSeconds: 5
            timeoutSeconds: 5
          {{- with $values.env }}
          env:
            {{- toYaml . | nindent 12 }}
          {{- end }}
          volumeMounts:
            - {name: config, mountPath: /etc/jaeger}
      volumes:
        - name: config
          configMap:
            name: earshot-jaeger
{{- end }}
