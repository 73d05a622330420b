{{- $operator := dict "root" $ "name" "operator" "port" 7394 "portName" "http" "values" .Values.operator -}}
{{ include "earshot.service" (dict "name" "operator" "ports" (dict "http" 7394)) }}
---
apiVersion: apps/v1
kind: Deployment
{{ include "earshot.metadata" "operator" }}
spec:
  replicas: {{ .Values.operator.replicas }}
  selector:
    matchLabels:
      {{- include "earshot.labels" "operator" | nindent 6 }}
  template:
    {{- include "earshot.pod" $operator | nindent 4 }}
      serviceAccountName: earshot-operator
      containers:
        - {{ include "earshot.container" $operator | indent 10 | trim }}
            - name: EARSHOT_BOOTSTRAP_DIRECTORY
              value: earshot-bootstrap-directory:7391
            - name: EARSHOT_SPACE_DIRECTORY
              value: earshot-space-directory:7392
            - name: EARSHOT_SYNC_CACHE
              value: earshot-sync-cache:7393
            - name: EARSHOT_OPERATOR_NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - name: EARSHOT_OPERATOR_IDENTITY
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: EARSHOT_OPERATOR_PEER_IMAGE
              value: {{ include "earshot.image" (list $ "peer") }}
            - name: EARSHOT_OPERATOR_PEER_IMAGE_PULL_POLICY
              value: {{ .Values.image.pullPolicy }}
            {{- with .Values.image.pullSecrets }}
            - name: EARSHOT_OPERATOR_PEER_IMAGE_PULL_SECRETS
              value: {{ join "," . | quote }}
            {{- end }}
            {{- if and .Values.pool.enabled .Values.pool.seeded }}
            - name: EARSHOT_OPERATOR_SEED_CONFIG_MAP
              value: earshot-seed
            {{- end }}
            {{- with .Values.operator.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {}
