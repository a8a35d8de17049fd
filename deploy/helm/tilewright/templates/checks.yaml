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

{{- $live := dig "data" "colour" "blue" (lookup "v1" "ConfigMap" .Release.Namespace (printf "%s-live" (include "tilewright.fullname" .))) }}
{{- if and (not .Values.blueGreen.active) (ne $live "blue") }}
  {{- fail "Green is live, and these values would switch to blue. Add --reset-then-reuse-values to keep what `tilewright release` has set, or set blueGreen.active." }}
{{- end }}
