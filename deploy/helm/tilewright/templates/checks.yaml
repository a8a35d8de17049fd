{{- /* What values.schema.json cannot say, or cannot say clearly. This renders nothing. */ -}}

{{- range $name, $store := pick .Values "redis" "cache" "storage" }}
  {{- if and $store.bundled (or $store.url $store.existingSecret) }}
    {{- fail (printf "%s.url and %s.existingSecret are for an external store. Set %s.bundled=false too." $name $name $name) }}
  {{- end }}
{{- end }}
{{- if not (or .Values.redis.bundled .Values.redis.url .Values.redis.existingSecret) }}
  {{- fail "With redis.bundled=false, set redis.url or redis.existingSecret." }}
{{- end }}
{{- if not (or .Values.storage.bundled .Values.storage.url) }}
  {{- fail "With storage.bundled=false, set storage.url, such as s3://bucket/prefix." }}
{{- end }}
{{- if and .Values.httpRoute.enabled (not .Values.httpRoute.parentRefs) }}
  {{- fail "httpRoute.parentRefs must name a Gateway." }}
{{- end }}

{{- range include "tilewright.workloads" . | fromJsonArray }}
  {{- $scaling := .settings.autoscaling }}
  {{- if $scaling.enabled }}
    {{- if gt $scaling.minReplicas $scaling.maxReplicas }}
      {{- fail (printf "The autoscaling of %s has minReplicas above maxReplicas." .component) }}
    {{- else if not (or $scaling.targetCpuPercent $scaling.targetQueueDepth) }}
      {{- fail (printf "The autoscaling of %s needs targetCpuPercent or targetQueueDepth." .component) }}
    {{- else if and $scaling.targetQueueDepth (not (has .component (list "renderer" "build"))) }}
      {{- fail (printf "Only the renderer and build have a queue. Scale %s by targetCpuPercent." .component) }}
    {{- end }}
  {{- end }}
{{- end }}

{{- with .Values.service }}
  {{- if and (eq .type "ClusterIP") (or .nodePort .externalTrafficPolicy) }}
    {{- fail "service.nodePort and service.externalTrafficPolicy need service.type NodePort or LoadBalancer." }}
  {{- else if and (ne .type "LoadBalancer") .loadBalancerSourceRanges }}
    {{- fail "service.loadBalancerSourceRanges needs service.type LoadBalancer." }}
  {{- end }}
{{- end }}
{{- range $label := list "app.kubernetes.io/name" "app.kubernetes.io/instance" "app.kubernetes.io/component" "app.kubernetes.io/managed-by" "helm.sh/chart" "tilewright/colour" }}
  {{- if hasKey ($.Values.commonLabels | default dict) $label }}
    {{- fail (printf "commonLabels cannot hold %s, which the chart sets itself." $label) }}
  {{- end }}
{{- end }}

{{- range include "tilewright.colours" . | fromJsonArray }}
  {{- $profiles := list "basemap" }}
  {{- range dig "build" "profiles" list .values.config }}
    {{- $profiles = append $profiles .id }}
  {{- end }}
  {{- $hosts := dig "build" "allowed_hosts" list .values.config }}
  {{- range .values.extracts }}
    {{- if and .follow (not $hosts) }}
      {{- fail (printf "The extract %s follows replication, so config.build.allowed_hosts must name that server." .id) }}
    {{- end }}
    {{- if not (has (.profile | default "basemap") $profiles) }}
      {{- fail (printf "The extract %s names the profile %s, which is not in config.build.profiles." .id .profile) }}
    {{- end }}
  {{- end }}
{{- end }}
