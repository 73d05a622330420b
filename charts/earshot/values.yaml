# No images are published. Build them and make them available first: see docs/operate/kubernetes.md.
image:
  # Images are named REGISTRY/peer:TAG, REGISTRY/operator:TAG, and so on.
  registry: earshot.local
  # Defaults to the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

# Peers and services refuse those of a cluster with another name. Defaults to the namespace.
cluster: ""

# Mutual TLS between the services, and TLS for clients: see docs/operate/kubernetes.md#certificates.
tls:
  enabled: true
  # A Secret of your own with tls.crt, tls.key and ca.crt. Without one, the operator issues them.
  secretName: ""
  # The DNS name that marks the cluster's own certificate. Defaults to CLUSTER.earshot.internal.
  identity: ""
  # The rest is for what the operator issues. More DNS names and IP addresses that clients dial:
  extraNames: []
  # Each is replaced after two thirds of its lifetime.
  lifetime: 90d
  caLifetime: 3650d
  # How long a new CA is published before it signs, and how long the old one stays after that.
  caOverlap: 7d

# Clients show a bearer token: see docs/operate/security.md.
auth:
  enabled: true
  audience: earshot
  # Subjects that may do everything, besides the ServiceAccounts earshot-admin and earshot-probe.
  admins: []
  # Tokens are those of this Kubernetes' service accounts, unless these name another issuer and
  # the https URL of its key set.
  issuer: ""
  jwks: ""

# Must be true if auth or tls is not enabled.
insecure: false

# For each peer: connections, connectionsPerClient, pendingConnections, members, membersPerClient,
# queries, queriesPerClient and publishRate. See docs/reference/configuration.md for the defaults.
limits: {}

opax:
  # A Secret whose ca.crt signs OPAX clients' certificates. It opens port 9870 on every pool.
  clientCaSecretName: ""

# PostgreSQL for the three services. Without it they use SQLite, and can have only one replica.
database:
  # A Secret with the URL, and optionally username, password and ca.crt, as CloudNativePG makes it.
  secretName: ""
  urlKey: uri

# The first PeerPool. Its name is also that of the Service that clients connect to.
pool:
  enabled: true
  name: earshot
  # Has the operator create the pool, once, so that `helm template` can be applied in one step
  # with its CRDs. Later changes to `spec` then have no effect: edit the PeerPool itself.
  seeded: false
  # Any fields of a PeerPool's spec: see docs/reference/operator.md. Leave `replicas` out if you scale the
  # pool by other means, or an upgrade will contest it.
  spec: {}

# The operator and the three services also take env, podAnnotations, nodeSelector, tolerations,
# affinity and priorityClassName.
operator:
  # One leads, and the others stand by.
  replicas: 1
  resources:
    requests: {cpu: 50m, memory: 256Mi}
    limits: {memory: 512Mi}

bootstrapDirectory:
  replicas: 1
  resources:
    requests: {cpu: 50m, memory: 176Mi}
    limits: {memory: 512Mi}
  # For SQLite.
  storage:
    # Without a volume claim, the store is lost with the pod.
    persistent: true
    size: 1Gi
    # Defaults to the cluster's default class. SQLite needs a block device, not a network file system.
    className: ""

spaceDirectory:
  replicas: 1
  maxSpaces: 1000
  resources:
    requests: {cpu: 50m, memory: 176Mi}
    limits: {memory: 512Mi}
  storage:
    persistent: true
    size: 1Gi
    className: ""

syncCache:
  replicas: 1
  # Retained messages are refused while the cache holds this much. Leave the volume room to spare.
  maxBytes: 1G
  # The same for any one space. Defaults to half of maxBytes.
  maxSpaceBytes: ""
  resources:
    requests: {cpu: 100m, memory: 320Mi}
    limits: {memory: 768Mi}
  storage:
    persistent: true
    size: 2Gi
    className: ""

tracing:
  # An OpenTelemetry collector's gRPC address. Defaults to the chart's Jaeger, if that is enabled.
  endpoint: ""
  # The share of publishes and queries to trace, where the client has not decided.
  ratio: 0.01

# One Jaeger that keeps its traces in memory: for trying things out.
jaeger:
  enabled: false
  # Add the registry's name for a runtime that refuses short names, as CRI-O may.
  image: jaegertracing/jaeger:2.12.0
  maxTraces: 5000
  resources:
    requests: {cpu: 50m, memory: 64Mi}
    limits: {memory: 512Mi}

# Needs the Prometheus Operator's CRDs.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}
