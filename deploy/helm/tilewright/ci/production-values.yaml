# External stores, workload identity, an Ingress, autoscaling by KEDA, and monitoring.
config:
  server:
    public_url: https://maps.example.org
  sources:
    - { id: world, type: pmtiles, path: 's3://example-maps/world.pmtiles' }
  build:
    allowed_hosts: [download.geofabrik.de]

secrets: { existingSecret: tilewright-admin }
redis: { bundled: false, existingSecret: tilewright-redis }
storage: { bundled: false, url: 's3://example-maps/tilewright', region: eu-central-1 }
serviceAccount:
  annotations:
    eks.amazonaws.com/role-arn: arn:aws:iam::111122223333:role/tilewright

ingress:
  enabled: true
  className: traefik
  hosts: [maps.example.org]
  tls: [{ secretName: maps-tls, hosts: [maps.example.org] }]

gateway:
  autoscaling: { enabled: true }
renderer:
  resources:
    requests: { cpu: 2, memory: 1Gi }
  autoscaling: { enabled: true, maxReplicas: 20, targetQueueDepth: 4 }
build:
  autoscaling: { enabled: true, maxReplicas: 8 }
keda: { enabled: true, prometheusUrl: 'http://prometheus-operated.monitoring:9090' }

monitoring:
  serviceMonitor: { enabled: true, labels: { release: prometheus } }
  alerts: { enabled: true, labels: { release: prometheus } }
  dashboard: { enabled: true }

networkPolicy:
  publicFrom:
    - namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: traefik } }
  metricsFrom:
    - namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: monitoring } }
  restrictEgress: true
  extraEgress:
    - ports: [{ port: 443 }, { port: 6379 }]
