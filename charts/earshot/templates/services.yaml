{{- range list
  (dict "name" "bootstrap-directory" "port" 7391 "values" .Values.bootstrapDirectory)
  (dict "name" "space-directory" "port" 7392 "values" .Values.spaceDirectory)
  (dict "name" "sync-cache" "port" 7393 "values" .Values.syncCache) }}
{{- $_ := set . "root" $ }}
{{- $_ := set . "portName" "grpc" }}
---
{{ include "earshot.service" (dict "name" .name "ports" (dict "grpc" .port)) }}
---
apiVersion: apps/v1
kind: StatefulSet
{{ include "earshot.metadata" .name }}
spec:
  # SQLite has one writer.
  replicas: 1
  serviceName: earshot-{{ .name }}
  # Lets a corrected template replace a pod that never became ready.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "earshot.labels" .name | nindent 6 }}
  template:
    {{- include "earshot.pod" . | nindent 4 }}
      automountServiceAccountToken: false
      containers:
        - {{ include "earshot.container" . | indent 10 | trim }}
            - name: EARSHOT_DATA_DIR
              value: /data
            {{- with .values.maxBytes }}
            - name: EARSHOT_CACHE_MAX_BYTES
              value: {{ . | quote }}
            {{- end }}
            {{- with .values.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {}
  {{- with .values.storage }}
  {{- if not .persistent }}
        - name: data
          emptyDir:
            sizeLimit: {{ .size }}
  {{- else }}
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .className }}
        storageClassName: {{ . | quote }}
        {{- end }}
        resources:
          requests:
            storage: {{ .size }}
  {{- end }}
  {{- end }}
{{- end }}
