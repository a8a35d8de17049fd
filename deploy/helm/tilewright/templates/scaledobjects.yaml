{{- range include "tilewright.workloads" . | fromJsonArray }}
{{- $scaling := .settings.autoscaling }}
{{- if and $scaling.enabled $.Values.keda.enabled }}
{{- $scope := printf "job=%q,namespace=%q" (include "tilewright.fullname" $) $.Release.Namespace }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "tilewright.metadata" (set . "root" $) | nindent 2 }}
spec:
  scaleTargetRef: { name: {{ .name }} }
  minReplicaCount: {{ $scaling.minReplicas }}
  maxReplicaCount: {{ $scaling.maxReplicas }}
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown: { stabilizationWindowSeconds: {{ $scaling.scaleDownAfterSecs }} }
  triggers:
    {{- with $scaling.targetCpuPercent }}
    - type: cpu
      metricType: Utilization
      metadata: { value: {{ . | quote }} }
    {{- end }}
    {{- if $scaling.targetQueueDepth }}
    - type: prometheus
      metadata:
        serverAddress: {{ required "Scaling on a queue with KEDA needs keda.prometheusUrl." $.Values.keda.prometheusUrl | quote }}
        threshold: {{ $scaling.targetQueueDepth | quote }}
        {{- if eq .component "renderer" }}
        query: {{ printf "sum(avg_over_time(render_queue_depth{%s,colour=%q}[1m]))" $scope .colour | quote }}
        {{- else }}
        {{- /* Every worker reports the whole queue. Active steps count, or a busy worker would be scaled away. */}}
        query: {{ printf "sum(max by (state) (job_queue_depth{%s}))" $scope | quote }}
        {{- end }}
    {{- end }}
{{- end }}
{{- end }}
