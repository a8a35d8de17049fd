# Archives from a volume, a style given inline, an API key from a Secret, and HorizontalPodAutoscalers, over IPv6.
data: { existingClaim: map-data }
config:
  sources:
    - { id: europe, type: mbtiles, path: /data/europe.mbtiles }
  styles:
    - { id: plain, path: plain.json }
  auth:
    keys: [{ key: '${WEBSITE_KEY}', origins: ['https://*.example.org'] }]
files:
  plain.json: |
    { "version": 8, "sources": {}, "layers": [{ "id": "paper", "type": "background" }] }
env:
  - name: WEBSITE_KEY
    valueFrom: { secretKeyRef: { name: map-keys, key: website } }

image: { rendererSuffix: '', pullSecrets: [registry] }
listenAddress: '::'
service: { type: LoadBalancer }
cache: { bundled: false }
storage: { bundled: false, url: 's3://maps', endpoint: 'https://objects.example.org', existingSecret: object-keys }

defaults:
  autoscaling: { enabled: true }
  nodeSelector: { pool: maps }
renderer:
  autoscaling: { targetQueueDepth: 4 }
