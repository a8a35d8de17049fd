global:
  scrape_interval: 10s
  evaluation_interval: 30s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: tilewright
    dns_sd_configs:
      - { names: [gateway, tile-source, renderer, style, search, build], type: A, port: 9464, refresh_interval: 10s }
    relabel_configs:
      - { source_labels: [__meta_dns_name], target_label: component }
