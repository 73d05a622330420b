{{- $database := .Values.database.secretName }}
{{- range list
  (dict "name" "bootstrap-directory" "port" 7391 "key" "bootstrapDirectory")
  (dict "name" "space-directory" "port" 7392 "key" "spaceDirectory")
  (dict "name" "sync-cache" "port" 7393 "key" "syncCache") }}
{{- $_ := merge . (dict "portName" "grpc" "tls" $.Values.tls.enabled) }}
{{- $_ := set . "root" $ }}
{{- $_ := set . "values" (get $.Values .key) }}
{{- $replicas := int .values.replicas }}
{{- if and (gt $replicas 1) (not $database) }}
{{- fail (printf "%s.replicas is %d, but SQLite has one writer; set database.secretName to use PostgreSQL" .key $replicas) }}
{{- end }}
{{- $managers := list }}
---
{{ include "earshot.service" (dict "name" .name "ports" (dict "grpc" .port)) }}
{{- if and $database (eq .name "bootstrap-directory") }}
{{- range until $replicas }}
{{- $managers = append $managers (printf "earshot-manager-%d:7391" .) }}
---
# Each replica hosts a manager of the managed hypercube, which peers must be able to tell apart.
apiVersion: v1
kind: Service
{{ include "earshot.metadata" (printf "manager-%d" .) }}
spec:
  selector:
    statefulset.kubernetes.io/pod-name: earshot-bootstrap-{{ . }}
  ports:
    - {name: manager, port: 7391}
{{- end }}
{{- end }}
{{- if gt $replicas 1 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
{{ include "earshot.metadata" .name }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "earshot.labels" .name | nindent 6 }}
{{- end }}
---
apiVersion: apps/v1
{{- if and $database (not $managers) }}
kind: Deployment
{{ include "earshot.metadata" .name }}
spec:
{{- else }}
kind: StatefulSet
{{- /* One without a volume has another name, since an upgrade cannot take a volume away. */}}
{{ include "earshot.metadata" (ternary .name "bootstrap" (empty $managers)) }}
spec:
  serviceName: earshot-{{ .name }}
  # Lets a corrected template replace a pod that never became ready.
  podManagementPolicy: Parallel
{{- end }}
  replicas: {{ $replicas }}
  selector:
    matchLabels:
      {{- include "earshot.labels" .name | nindent 6 }}
  template:
    {{- include "earshot.pod" . | nindent 4 }}
      {{- if and (gt $replicas 1) (not .values.affinity) }}
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 1
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels:
                    {{- include "earshot.labels" .name | nindent 20 }}
      {{- end }}
      automountServiceAccountToken: false
      containers:
        - {{ include "earshot.container" . | indent 10 | trim }}
            {{- if $database }}
            {{- range $variable, $key := dict "URL" $.Values.database.urlKey "USERNAME" "username" "PASSWORD" "password" }}
            - name: EARSHOT_DATABASE_{{ $variable }}
              valueFrom:
                secretKeyRef: {name: {{ $database | quote }}, key: {{ $key | quote }}, optional: {{ ne $variable "URL" }}}
            {{- end }}
            {{- else }}
            - name: EARSHOT_DATA_DIR
              value: /data
            {{- end }}
            {{- if gt (len $managers) 1 }}
            - name: EARSHOT_MANAGERS
              value: {{ join "," $managers | quote }}
            {{- end }}
            {{- range $variable, $value := dict "CACHE_MAX_BYTES" .values.maxBytes "CACHE_MAX_SPACE_BYTES" .values.maxSpaceBytes "DIRECTORY_MAX_SPACES" (int .values.maxSpaces) }}
            {{- if $value }}
            - name: EARSHOT_{{ $variable }}
              value: {{ $value | quote }}
            {{- end }}
            {{- end }}
            {{- with .values.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            {{- if .tls }}
            - {name: tls, mountPath: /var/run/earshot/tls, readOnly: true}
            {{- end }}
            {{- if $database }}
            - {name: database, mountPath: /var/run/earshot/database, readOnly: true}
            {{- else }}
            - {name: data, mountPath: /data}
            {{- end }}
      volumes:
        - name: tmp
          emptyDir: {}
        {{- if .tls }}
        - name: tls
          secret:
            secretName: {{ include "earshot.tlsSecret" $ }}
            # The pod waits until these are there.
            items: [{key: tls.crt, path: tls.crt}, {key: tls.key, path: tls.key}, {key: ca.crt, path: ca.crt}]
        {{- end }}
  {{- if $database }}
        - name: database
          secret:
            secretName: {{ $database | quote }}
            optional: true
            items: [{key: ca.crt, path: ca.crt}]
  {{- else if not .values.storage.persistent }}
        - name: data
          emptyDir:
            sizeLimit: {{ .values.storage.size }}
  {{- else }}
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .values.storage.className }}
        storageClassName: {{ . | quote }}
        {{- end }}
        resources:
          requests:
            storage: {{ .values.storage.size }}
  {{- end }}
{{- end }}
