# The six services with Redis, an S3 store, Prometheus, Grafana and Jaeger, for trying things on one machine:
#   docker compose -f docker/compose.yaml up --build
# Ports are published on loopback only, as the passwords here are public.
name: tilewright

x-s3-keys: &s3-keys
  AWS_ACCESS_KEY_ID: tilewright
  AWS_SECRET_ACCESS_KEY: local-secret

x-service: &service # Each service builds an image of its own name from the same layers.
  build: { context: .., dockerfile: docker/Dockerfile }
  environment:
    <<: *s3-keys
    AWS_ENDPOINT_URL_S3: http://storage:8333
    TILEWRIGHT_ADMIN_TOKEN: ${TILEWRIGHT_ADMIN_TOKEN:-local-token}
    CONFIG_PATH: /etc/tilewright/config.toml
  volumes:
    - ./config.toml:/etc/tilewright/config.toml:ro
    - ${DATA:-./data}:/data:ro
    - /tmp
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    redis: { condition: service_healthy }
    cache: { condition: service_started }
    storage: { condition: service_healthy }

services:
  gateway:
    <<: *service
    command: [service, gateway]
    ports: ['127.0.0.1:8080:8080', '127.0.0.1:9099:9099']
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/health').then((answer) => process.exit(answer.ok ? 0 : 1))"]
      interval: 10s
      start_period: 30s
  tile-source:
    <<: *service
    command: [service, tile-source]
  renderer:
    <<: *service
    # RENDERER_TARGET=maplibre draws with MapLibre Native.
    build: { context: .., dockerfile: docker/Dockerfile, target: '${RENDERER_TARGET:-tilewright}' }
    command: [service, renderer]
  style:
    <<: *service
    command: [service, style]
  search:
    <<: *service
    command: [service, search]
  build:
    <<: *service
    command: [service, build]

  redis:
    image: redis:8.2-alpine
    command: [redis-server, --appendonly, 'yes', --appendfsync, always, --maxmemory-policy, noeviction]
    volumes: ['redis:/data']
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 2s
      retries: 30
  cache:
    image: redis:8.2-alpine
    command: [redis-server, --save, '', --maxmemory, 512mb, --maxmemory-policy, allkeys-lru]
  storage:
    image: chrislusf/seaweedfs:4.47
    command: mini -dir=/data -bucket=tilewright -ip=127.0.0.1 -ip.bind=0.0.0.0 -webdav=false -admin.ui=false -master.telemetry=false
    environment: *s3-keys
    volumes: ['storage:/data']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8333/healthz']
      interval: 2s
      retries: 60

  prometheus:
    image: prom/prometheus:v3.14.0
    ports: ['127.0.0.1:9090:9090']
    volumes:
      - ./prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ../deploy/helm/tilewright/files/alerts.yaml:/etc/prometheus/alerts.yaml:ro
  grafana:
    image: grafana/grafana:13.2.3
    ports: ['127.0.0.1:3000:3000']
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_ANALYTICS_REPORTING_ENABLED: 'false'
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/dashboards/tilewright.json
    volumes:
      - ./grafana/datasources.yaml:/etc/grafana/provisioning/datasources/tilewright.yaml:ro
      - ./grafana/dashboards.yaml:/etc/grafana/provisioning/dashboards/tilewright.yaml:ro
      - ../deploy/helm/tilewright/files/dashboard.json:/etc/dashboards/tilewright.json:ro
  jaeger:
    image: jaegertracing/jaeger:2.19.0
    ports: ['127.0.0.1:16686:16686']

volumes:
  redis:
  storage:
