{{- with .Values.serviceMonitor }}
{{- if .enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
{{ include "earshot.metadata" "metrics" }}
    {{- with .labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  jobLabel: app.kubernetes.io/component
  selector:
    matchLabels:
      app.kubernetes.io/name: earshot
  endpoints:
    # Peers and services answer HTTP on their gRPC port. The operator has only HTTP.
    - port: grpc
      path: /q/metrics
      interval: {{ .interval }}
      {{- if $.Values.tls.enabled }}
      scheme: https
      tlsConfig:
        ca:
          configMap: {name: earshot-ca, key: ca.crt}
        serverName: {{ $.Values.tls.identity | default (print ($.Values.cluster | default $.Release.Namespace) ".earshot.internal") | quote }}
      {{- end }}
    - {port: http, path: /q/metrics, interval: {{ .interval }}}
{{- end }}
{{- end }}
