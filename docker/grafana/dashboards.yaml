apiVersion: 1
providers:
  - { name: tilewright, type: file, options: { path: /etc/dashboards } }
