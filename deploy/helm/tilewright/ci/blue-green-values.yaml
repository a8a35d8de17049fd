# Two colours behind the Gateway API, with green live on a newer image and a config of its own.
blueGreen:
  enabled: true
  active: green
  blue:
    image: { tag: 0.1.0 }
  green:
    image: { tag: 0.2.0 }
    config:
      server: { tile_max_age_secs: 600 }
    renderer: { replicas: 4 }

httpRoute:
  enabled: true
  parentRefs: [{ name: public, namespace: gateways }]
  hosts: [maps.example.org]
  previewHosts: [preview.maps.example.org]
