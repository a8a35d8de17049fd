# With no values, this serves a world demo from a bundled Redis and object store. See docs/operations/install.md.

# Starts the name of every object. By default the release's name, with "-tilewright" unless it has that already.
fullnameOverride: ''

# Labels for every object and pod. A change to them replaces the pods.
commonLabels: {}

# The longest that the cluster's DNS keeps an answer. A pod that is going serves so much longer, until callers know its successor.
dnsCacheSecs: 30

# ---- What a colour runs. Each key from here to `build` can be overridden under blueGreen.blue and blueGreen.green. ----

image:
  # Where the image is.
  repository: tilewright
  # By default, the chart's appVersion.
  tag: ''
  # Such as sha256:…. It decides what runs, whatever the tag.
  digest: ''
  # Ends the renderer's tag. -maplibre is the image that has MapLibre Native; the plain one draws with the cpu engine.
  rendererSuffix: ''
  # The digest of that image, needed with `digest` and `rendererSuffix`.
  rendererDigest: ''
  # As in a container's spec.
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

# OpenStreetMap extracts to build and serve. Each has an `id` and a `url`, and may have a `profile`, a cron `schedule` on
# which it is built again, and that schedule's `timezone`. With `follow: true` it is kept current from replication,
# whose host must be in `config.build.allowed_hosts`; `replication_url` and `replication_sequence` overrule its header.
extracts: []

# Mutual TLS between the six services, for a cluster with no mesh. See docs/operations/secure.md.
tls:
  # A Secret with tls.crt, tls.key and ca.crt, as cert-manager writes it. Naming one turns TLS on.
  existingSecret: ''
  # A DNS name of that certificate. By default, the full name.
  serverName: ''

# The keys of docs/reference/configuration.md. The chart sets addresses, ports, Redis, storage, colours and the admin token.
# The demo is served until there are sources, styles, extracts or a database, or until `demo: false`.
config:
  # Set `workers` here to give a gateway pod a process for each of its cores, and 200 MB more memory for each.
  server:
    # Longer than Kubernetes takes to stop sending requests to a pod that is going.
    shutdown_delay_secs: 10
  cache:
    # Give the gateway a memory limit of 512 MB more than twice this.
    max_size_mb: 256
  render:
    # One for each core that a renderer has.
    pool_size: 2
  build:
    # Otherwise a step would start one for each core of the node.
    threads: 2

# Small files to put beside the config, by name, such as a style or a Lua profile. The config names them by that name.
files: {}

# Variables of all six services, as in a container's spec. The config reads them as ${NAME}.
env: []
# Secrets and ConfigMaps whose keys all become variables.
envFrom: []

# A volume of archives, styles and fonts, which all six services mount read-only.
data:
  # Where the pods see it.
  mountPath: /data
  # A PersistentVolumeClaim that many nodes can mount.
  existingClaim: ''
  # Or any other volume source, such as { nfs: { server: …, path: … } }.
  volume: {}

# What the six services have in common. Each of these keys can also be set under one service.
defaults:
  # Ignored while autoscaling is enabled. A count from `kubectl scale` stays until this changes.
  replicas: 2
  autoscaling:
    # Make a HorizontalPodAutoscaler, or a ScaledObject with `keda.enabled`.
    enabled: false
    # The fewest replicas.
    minReplicas: 2
    # The most replicas.
    maxReplicas: 10
    # Share of the CPU request to aim for. 0 leaves CPU out.
    targetCpuPercent: 70
    # Renderer and build only: renders or job steps for each replica to aim for. It needs KEDA or a metrics adapter.
    targetQueueDepth: 0
    # How long load must stay low before a replica is removed.
    scaleDownAfterSecs: 300
  # As in a container's spec. The ephemeral-storage request reserves a node's disk for the scratch volumes.
  resources:
    requests: { cpu: 100m, memory: 192Mi, ephemeral-storage: 512Mi }
    limits: { memory: 512Mi }
  # How long work in flight may take to finish when a pod stops. The grace period follows from it.
  drainTimeoutSecs: 35
  # How long a pod may take to answer its first probe.
  startupTimeoutSecs: 120
  # As in a Deployment's spec.
  strategy: { type: RollingUpdate, rollingUpdate: { maxUnavailable: 0, maxSurge: 25% } }
  # Replicas that a node drain may take at once.
  maxUnavailable: 1
  # Limit of each of the pod's two scratch volumes: /tmp, and the data_dir that holds local copies of tilesets.
  scratchSize: 10Gi
  # Replicas are spread over these where the scheduler can.
  spreadOver: [topology.kubernetes.io/zone, kubernetes.io/hostname]
  # Added to the pods.
  podAnnotations: {}
  podLabels: {}
  # As in a pod's spec.
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ''
  initContainers: []
  # More containers, beside the service's.
  sidecars: []
  # Added to the chart's own.
  extraEnv: []
  extraVolumes: []
  extraVolumeMounts: []

# What each service has in place of `defaults`.
gateway:
  resources:
    requests: { cpu: 200m, memory: 384Mi }
    limits: { memory: 1Gi }

tileSource: {}

renderer:
  # About 200 MB, and config.render.worker_memory_mb (512) for each worker.
  resources:
    requests: { cpu: 250m, memory: 512Mi }
    limits: { memory: 1536Mi }

style: {}

search: {}

build:
  # One for each step that may run at once.
  replicas: 1
  autoscaling:
    # At least 1, since these pods also answer the admin API.
    minReplicas: 1
    # It scales by its queue alone.
    targetCpuPercent: 0
    targetQueueDepth: 1
  # A step may use 80% of the limit.
  resources:
    requests: { cpu: 100m, memory: 512Mi, ephemeral-storage: 4Gi }
    limits: { memory: 4Gi }
  # A step that is still running then goes back to the queue.
  drainTimeoutSecs: 3600
  # Room for an extract, the tiler's store and the result.
  scratchSize: 50Gi

# ---- Releases. `tilewright release` sets these; see docs/operations/release.md. ----

blueGreen:
  # Run the idle colour too, behind the preview Service.
  enabled: false
  # The live colour: blue or green. Unset means blue, and is refused while green is live.
  active: ''
  # What the idle colour holds, `staged` or `previous`. Only `tilewright release` reads it.
  idle: ''
  # What each colour has of its own, such as { image: { tag: 0.2.0 }, config: { … }, renderer: { replicas: 4 } }.
  blue: {}
  green: {}

# ---- The way in. ----

# The public Service. It has the HTTP port and no other.
service:
  # ClusterIP, NodePort or LoadBalancer.
  type: ClusterIP
  # The port that clients use.
  port: 80
  # The port on each node. 0 lets Kubernetes choose.
  nodePort: 0
  # Local keeps the client's address. By default, Cluster.
  externalTrafficPolicy: ''
  # The CIDRs that a load balancer admits. Empty is everyone.
  loadBalancerSourceRanges: []
  # Added to the Service.
  annotations: {}

# An Ingress to the public Service.
ingress:
  enabled: false
  className: ''
  annotations: {}
  hosts: []
  # Host names for the idle colour.
  previewHosts: []
  # As in an Ingress's spec.
  tls: []

# An HTTPRoute of the Gateway API.
httpRoute:
  enabled: false
  parentRefs: []
  annotations: {}
  hosts: []
  previewHosts: []

# What the pods listen on. Use '::' in an IPv6 cluster.
listenAddress: 0.0.0.0
# The pods' ports.
ports:
  http: 8080
  admin: 9099
  grpc: 50051
  metrics: 9464
  # With `tls`, where the kubelet's probes are answered in the clear.
  health: 50052

# ---- What both colours share. ----

secrets:
  # A Secret with `admin-token`, and for the bundled stores `redis-password` (letters and digits), `s3-access-key-id` and
  # `s3-secret-access-key`. Without it they are generated once. Set it with Argo CD, which cannot look up the last ones.
  existingSecret: ''

# Jobs, events and rate limits. The bundled one writes every change to disk and evicts nothing.
redis:
  bundled: true
  # When not bundled: its URL, or a Secret that has the URL as `url`.
  url: ''
  existingSecret: ''
  # The bundled server.
  image: redis:8.2-alpine
  port: 6379
  maxMemory: 256mb
  # As in a container's spec.
  resources:
    requests: { cpu: 50m, memory: 64Mi }
    limits: { memory: 640Mi }
  # Its volume: a new claim of this size and class, or an `existingClaim`.
  persistence: { size: 2Gi, storageClass: '', existingClaim: '' }
  # Added to the StatefulSet.
  annotations: {}
  # As under `defaults`.
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ''
  initContainers: []
  sidecars: []
  extraVolumes: []
  extraVolumeMounts: []

# A second Redis for cached tiles alone, so that they never crowd out jobs. With neither it nor a URL, they go in `redis`.
cache:
  bundled: true
  # As under `redis`.
  url: ''
  existingSecret: ''
  # The bundled server.
  image: redis:8.2-alpine
  port: 6379
  maxMemory: 512mb
  # As in a container's spec.
  resources:
    requests: { cpu: 50m, memory: 256Mi, ephemeral-storage: 64Mi }
    limits: { memory: 768Mi }
  # Added to the StatefulSet.
  annotations: {}
  # As under `defaults`.
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ''
  initContainers: []
  sidecars: []
  extraVolumes: []
  extraVolumeMounts: []

# Where built tilesets are published. The bundled store is one SeaweedFS pod.
storage:
  bundled: true
  # When not bundled: s3://bucket/prefix, or a folder that `defaults.extraVolumes` shares among all pods.
  url: ''
  # For a store other than AWS.
  endpoint: ''
  # The bucket's region.
  region: us-east-1
  # A Secret with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. Leave it out to use the ServiceAccount's identity.
  existingSecret: ''
  # The bundled store.
  image: chrislusf/seaweedfs:4.47
  # It has socat, which opens the S3 port alone. SeaweedFS itself listens on loopback.
  relayImage: alpine/socat:1.8.0.3
  # The port of S3.
  port: 8333
  # As in a container's spec.
  resources:
    requests: { cpu: 50m, memory: 256Mi, ephemeral-storage: 64Mi }
    limits: { memory: 1Gi }
  # Its volume: a new claim of this size and class, or an `existingClaim`.
  persistence: { size: 20Gi, storageClass: '', existingClaim: '' }
  # Added to the StatefulSet.
  annotations: {}
  # As under `defaults`.
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ''
  initContainers: []
  sidecars: []
  extraVolumes: []
  extraVolumeMounts: []

# ---- Security. ----

# The identity of the six services.
serviceAccount:
  create: true
  # By default, the full name.
  name: ''
  # For workload identity, such as eks.amazonaws.com/role-arn.
  annotations: {}

# These meet the `restricted` Pod Security Standard. On OpenShift, set the three ids to null.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }

# Each `…From` is a list of NetworkPolicy peers.
networkPolicy:
  enabled: true
  # Who may reach the HTTP port. Empty is everyone.
  publicFrom: []
  # Who may reach the admin port. Empty is no one; `kubectl port-forward` still works.
  adminFrom: []
  # Who may scrape metrics. Empty is no one.
  metricsFrom:
    - namespaceSelector: {}
  # Let the services reach only DNS, this release's pods and `extraEgress`.
  restrictEgress: false
  # Egress rules for external stores, databases and collectors.
  extraEgress: []

# ---- Monitoring and scaling. See docs/operations/observe.md and docs/operations/scale.md. ----

monitoring:
  # These two need the Prometheus Operator. `labels` are those that it selects by.
  serviceMonitor: { enabled: false, interval: 15s, labels: {} }
  alerts: { enabled: false, labels: {} }
  # A ConfigMap for Grafana's sidecar.
  dashboard: { enabled: false, labels: { grafana_dashboard: '1' } }

# Scale with KEDA's ScaledObjects in place of HorizontalPodAutoscalers.
keda:
  enabled: false
  # The Prometheus that scrapes the ServiceMonitor.
  prometheusUrl: ''
