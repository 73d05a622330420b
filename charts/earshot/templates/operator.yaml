{{- $operator := dict "root" $ "name" "operator" "port" 7394 "portName" "http" "tls" false "values" .Values.operator -}}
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
            {{- with include "earshot.peerEnv" . | trim }}
            - name: EARSHOT_OPERATOR_PEER_ENV
              value: |
                {{- . | nindent 16 }}
            {{- end }}
            {{- if .Values.auth.enabled }}
            - name: EARSHOT_OPERATOR_TOKEN_AUDIENCE
              value: {{ .Values.auth.audience | quote }}
            {{- end }}
            {{- with .Values.opax.clientCaSecretName }}
            - name: EARSHOT_OPERATOR_OPAX_CLIENT_CA_SECRET
              value: {{ . | quote }}
            {{- end }}
            {{- with .Values.tls }}
            {{- if .enabled }}
            - name: EARSHOT_OPERATOR_TLS_SECRET
              value: {{ include "earshot.tlsSecret" $ }}
            {{- if not .secretName }}
            {{- $in := ".$(EARSHOT_OPERATOR_NAMESPACE)" }}
            {{- $pool := $.Values.pool.name }}
            {{- $names := list $pool (print $pool $in) (print "*" $in ".svc") (print "*" $in ".svc.cluster.local") "localhost" "127.0.0.1" }}
            - name: EARSHOT_OPERATOR_TLS_NAMES
              value: {{ concat $names .extraNames | join "," | quote }}
            - name: EARSHOT_OPERATOR_TLS_LIFETIME
              value: {{ .lifetime }}
            - name: EARSHOT_OPERATOR_CA_LIFETIME
              value: {{ .caLifetime }}
            - name: EARSHOT_OPERATOR_CA_OVERLAP
              value: {{ .caOverlap }}
            {{- end }}
            {{- end }}
            {{- end }}
            {{- with .Values.operator.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {}
