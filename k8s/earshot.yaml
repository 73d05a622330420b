# Made from charts/earshot by k8s/generate. Do not edit.
---
# Source: earshot/templates/rbac.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: earshot-operator
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: operator
---
# Source: earshot/templates/security.yaml
# Has no rights in Kubernetes.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: earshot-admin
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: admin
---
# Source: earshot/templates/security.yaml
# Has no rights in Kubernetes.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: earshot-peer
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: peer
---
# Source: earshot/templates/security.yaml
# Has no rights in Kubernetes.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: earshot-probe
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: probe
---
# Source: earshot/templates/security.yaml
# The operator fills this in. It is made here so that the operator need not create Secrets.
apiVersion: v1
kind: Secret
metadata:
  name: earshot-tls
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: tls
---
# Source: earshot/templates/security.yaml
# The operator fills this in. It is made here so that the operator need not create Secrets.
apiVersion: v1
kind: Secret
metadata:
  name: earshot-ca-key
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: ca-key
---
# Source: earshot/templates/jaeger.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: earshot-jaeger
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: jaeger
data:
  config.yaml: |
    service:
      extensions: [jaeger_storage, jaeger_query, healthcheckv2]
      pipelines:
        traces:
          receivers: [otlp]
          processors: [batch]
          exporters: [jaeger_storage_exporter]
    receivers:
      otlp:
        protocols:
          grpc: {endpoint: ":4317"}
          http: {endpoint: ":4318"}
    processors:
      batch: {}
    exporters:
      jaeger_storage_exporter: {trace_storage: memory}
    extensions:
      jaeger_storage:
        backends:
          memory:
            memory:
              max_traces: 5000
      jaeger_query:
        storage: {traces: memory}
      healthcheckv2:
        use_v2: true
        http: {endpoint: ":13133"}
---
# Source: earshot/templates/pool.yaml
# One `kubectl apply` cannot make both a CRD and a resource of its kind, so the operator makes the
# first pool from this. Afterwards, change the PeerPool itself.
apiVersion: v1
kind: ConfigMap
metadata:
  name: earshot-seed
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: seed
data:
  peerpool.yaml: |
    apiVersion: earshot.dev/v1
    kind: PeerPool
    metadata:
      name: "earshot"
    spec:
      replicas: 3
---
# Source: earshot/templates/security.yaml
# The operator fills in ca.crt, which clients trust.
apiVersion: v1
kind: ConfigMap
metadata:
  name: earshot-ca
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: ca
---
# Source: earshot/templates/rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: earshot-operator
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: operator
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
  # The cluster's certificate, and the CA that is published for clients.
  - apiGroups: [""]
    resources: [secrets]
    resourceNames: [earshot-tls, earshot-ca-key]
    verbs: [get, patch]
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: [earshot-ca]
    verbs: [patch]
  # The first pool.
  - apiGroups: [earshot.dev]
    resources: [peerpools]
    verbs: [create]
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: [earshot-seed]
    verbs: [patch]
---
# Source: earshot/templates/rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: earshot-operator
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: operator
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: earshot-operator
subjects:
  - kind: ServiceAccount
    name: earshot-operator
---
# Source: earshot/templates/jaeger.yaml
apiVersion: v1
kind: Service
metadata:
  name: earshot-jaeger
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: jaeger
spec:
  selector:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: jaeger
  ports:
    - name: grpc-otlp
      port: 4317
    - name: http-otlp
      port: 4318
    - name: http-query
      port: 16686
---
# Source: earshot/templates/operator.yaml
apiVersion: v1
kind: Service
metadata:
  name: earshot-operator
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: operator
spec:
  selector:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: operator
  ports:
    - name: http
      port: 7394
---
# Source: earshot/templates/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: earshot-bootstrap-directory
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: bootstrap-directory
spec:
  selector:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: bootstrap-directory
  ports:
    - name: grpc
      port: 7391
---
# Source: earshot/templates/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: earshot-space-directory
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: space-directory
spec:
  selector:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: space-directory
  ports:
    - name: grpc
      port: 7392
---
# Source: earshot/templates/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: earshot-sync-cache
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: sync-cache
spec:
  selector:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: sync-cache
  ports:
    - name: grpc
      port: 7393
---
# Source: earshot/templates/jaeger.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: earshot-jaeger
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: jaeger
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: earshot
      app.kubernetes.io/component: jaeger
  template:
    metadata:
      labels:
        app.kubernetes.io/name: earshot
        app.kubernetes.io/component: jaeger
      annotations:
        checksum/config: 14c9126c6ed5ab3fd187bf7700856f74f53d60cc6d71a36e1dfedeabdc2977f6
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
      automountServiceAccountToken: false
      containers:
        - name: jaeger
          image: "jaegertracing/jaeger:2.12.0"
          args: [--config, /etc/jaeger/config.yaml]
          ports:
            - {name: grpc-otlp, containerPort: 4317}
            - {name: http-otlp, containerPort: 4318}
            - {name: http-query, containerPort: 16686}
            - {name: health, containerPort: 13133}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources:
            limits:
              memory: 512Mi
            requests:
              cpu: 50m
              memory: 64Mi
          livenessProbe:
            tcpSocket: {port: health}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /status, port: health}
            periodSeconds: 5
            timeoutSeconds: 5
          volumeMounts:
            - {name: config, mountPath: /etc/jaeger}
      volumes:
        - name: config
          configMap:
            name: earshot-jaeger
---
# Source: earshot/templates/operator.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: earshot-operator
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: operator
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: earshot
      app.kubernetes.io/component: operator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: earshot
        app.kubernetes.io/component: operator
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
      serviceAccountName: earshot-operator
      containers:
        - name: operator
          image: "earshot.local/operator:0.1.0"
          imagePullPolicy: IfNotPresent
          ports:
            - name: http
              containerPort: 7394
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources:
            limits:
              memory: 512Mi
            requests:
              cpu: 50m
              memory: 256Mi
          startupProbe:
            httpGet: {path: /q/health/live, port: http, scheme: HTTP}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /q/health/live, port: http, scheme: HTTP}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /q/health/ready, port: http, scheme: HTTP}
            periodSeconds: 5
            timeoutSeconds: 5
          env:
            - name: EARSHOT_HOST
              value: 0.0.0.0
            - name: EARSHOT_CLUSTER
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - name: EARSHOT_OTLP_ENDPOINT
              value: "earshot-jaeger:4317"
            - name: EARSHOT_TRACE_RATIO
              value: "1"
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
              value: "earshot.local/peer:0.1.0"
            - name: EARSHOT_OPERATOR_PEER_IMAGE_PULL_POLICY
              value: IfNotPresent
            - name: EARSHOT_OPERATOR_SEED_CONFIG_MAP
              value: earshot-seed
            - name: EARSHOT_OPERATOR_PEER_ENV
              value: |
                EARSHOT_AUTH_KUBERNETES=true
                EARSHOT_AUTH_AUDIENCE=earshot
                EARSHOT_AUTH_ADMINS=system:serviceaccount:$(EARSHOT_OPERATOR_NAMESPACE):earshot-admin,system:serviceaccount:$(EARSHOT_OPERATOR_NAMESPACE):earshot-probe
            - name: EARSHOT_OPERATOR_TOKEN_AUDIENCE
              value: "earshot"
            - name: EARSHOT_OPERATOR_TLS_SECRET
              value: "earshot-tls"
            - name: EARSHOT_OPERATOR_TLS_NAMES
              value: "earshot,earshot.$(EARSHOT_OPERATOR_NAMESPACE),*.$(EARSHOT_OPERATOR_NAMESPACE).svc,*.$(EARSHOT_OPERATOR_NAMESPACE).svc.cluster.local,localhost,127.0.0.1"
            - name: EARSHOT_OPERATOR_TLS_LIFETIME
              value: 90d
            - name: EARSHOT_OPERATOR_CA_LIFETIME
              value: 3650d
            - name: EARSHOT_OPERATOR_CA_OVERLAP
              value: 7d
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {}
---
# Source: earshot/templates/services.yaml
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: earshot-bootstrap-directory
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: bootstrap-directory
spec:
  serviceName: earshot-bootstrap-directory
  # Lets a corrected template replace a pod that never became ready.
  podManagementPolicy: Parallel
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: earshot
      app.kubernetes.io/component: bootstrap-directory
  template:
    metadata:
      labels:
        app.kubernetes.io/name: earshot
        app.kubernetes.io/component: bootstrap-directory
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
      automountServiceAccountToken: false
      containers:
        - name: bootstrap-directory
          image: "earshot.local/bootstrap-directory:0.1.0"
          imagePullPolicy: IfNotPresent
          ports:
            - name: grpc
              containerPort: 7391
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources:
            limits:
              memory: 512Mi
            requests:
              cpu: 50m
              memory: 176Mi
          startupProbe:
            httpGet: {path: /q/health/live, port: grpc, scheme: HTTPS}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /q/health/live, port: grpc, scheme: HTTPS}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /q/health/ready, port: grpc, scheme: HTTPS}
            periodSeconds: 5
            timeoutSeconds: 5
          env:
            - name: EARSHOT_HOST
              value: 0.0.0.0
            - name: EARSHOT_CLUSTER
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - name: EARSHOT_TLS_DIR
              value: /var/run/earshot/tls
            - name: EARSHOT_OTLP_ENDPOINT
              value: "earshot-jaeger:4317"
            - name: EARSHOT_TRACE_RATIO
              value: "1"
            - name: EARSHOT_DATA_DIR
              value: /data
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /var/run/earshot/tls, readOnly: true}
            - {name: data, mountPath: /data}
      volumes:
        - name: tmp
          emptyDir: {}
        - name: tls
          secret:
            secretName: "earshot-tls"
            # The pod waits until these are there.
            items: [{key: tls.crt, path: tls.crt}, {key: tls.key, path: tls.key}, {key: ca.crt, path: ca.crt}]
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 1Gi
---
# Source: earshot/templates/services.yaml
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: earshot-space-directory
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: space-directory
spec:
  serviceName: earshot-space-directory
  # Lets a corrected template replace a pod that never became ready.
  podManagementPolicy: Parallel
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: earshot
      app.kubernetes.io/component: space-directory
  template:
    metadata:
      labels:
        app.kubernetes.io/name: earshot
        app.kubernetes.io/component: space-directory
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
      automountServiceAccountToken: false
      containers:
        - name: space-directory
          image: "earshot.local/space-directory:0.1.0"
          imagePullPolicy: IfNotPresent
          ports:
            - name: grpc
              containerPort: 7392
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources:
            limits:
              memory: 512Mi
            requests:
              cpu: 50m
              memory: 176Mi
          startupProbe:
            httpGet: {path: /q/health/live, port: grpc, scheme: HTTPS}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /q/health/live, port: grpc, scheme: HTTPS}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /q/health/ready, port: grpc, scheme: HTTPS}
            periodSeconds: 5
            timeoutSeconds: 5
          env:
            - name: EARSHOT_HOST
              value: 0.0.0.0
            - name: EARSHOT_CLUSTER
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - name: EARSHOT_TLS_DIR
              value: /var/run/earshot/tls
            - name: EARSHOT_OTLP_ENDPOINT
              value: "earshot-jaeger:4317"
            - name: EARSHOT_TRACE_RATIO
              value: "1"
            - name: EARSHOT_DATA_DIR
              value: /data
            - name: EARSHOT_DIRECTORY_MAX_SPACES
              value: "1000"
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /var/run/earshot/tls, readOnly: true}
            - {name: data, mountPath: /data}
      volumes:
        - name: tmp
          emptyDir: {}
        - name: tls
          secret:
            secretName: "earshot-tls"
            # The pod waits until these are there.
            items: [{key: tls.crt, path: tls.crt}, {key: tls.key, path: tls.key}, {key: ca.crt, path: ca.crt}]
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 1Gi
---
# Source: earshot/templates/services.yaml
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: earshot-sync-cache
  labels:
    app.kubernetes.io/name: earshot
    app.kubernetes.io/component: sync-cache
spec:
  serviceName: earshot-sync-cache
  # Lets a corrected template replace a pod that never became ready.
  podManagementPolicy: Parallel
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: earshot
      app.kubernetes.io/component: sync-cache
  template:
    metadata:
      labels:
        app.kubernetes.io/name: earshot
        app.kubernetes.io/component: sync-cache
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
      automountServiceAccountToken: false
      containers:
        - name: sync-cache
          image: "earshot.local/sync-cache:0.1.0"
          imagePullPolicy: IfNotPresent
          ports:
            - name: grpc
              containerPort: 7393
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources:
            limits:
              memory: 768Mi
            requests:
              cpu: 100m
              memory: 320Mi
          startupProbe:
            httpGet: {path: /q/health/live, port: grpc, scheme: HTTPS}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /q/health/live, port: grpc, scheme: HTTPS}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /q/health/ready, port: grpc, scheme: HTTPS}
            periodSeconds: 5
            timeoutSeconds: 5
          env:
            - name: EARSHOT_HOST
              value: 0.0.0.0
            - name: EARSHOT_CLUSTER
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - name: EARSHOT_TLS_DIR
              value: /var/run/earshot/tls
            - name: EARSHOT_OTLP_ENDPOINT
              value: "earshot-jaeger:4317"
            - name: EARSHOT_TRACE_RATIO
              value: "1"
            - name: EARSHOT_DATA_DIR
              value: /data
            - name: EARSHOT_CACHE_MAX_BYTES
              value: "1G"
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /var/run/earshot/tls, readOnly: true}
            - {name: data, mountPath: /data}
      volumes:
        - name: tmp
          emptyDir: {}
        - name: tls
          secret:
            secretName: "earshot-tls"
            # The pod waits until these are there.
            items: [{key: tls.crt, path: tls.crt}, {key: tls.key, path: tls.key}, {key: ca.crt, path: ca.crt}]
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 2Gi
