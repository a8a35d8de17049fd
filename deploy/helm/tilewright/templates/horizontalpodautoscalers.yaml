{{- range include "tilewright.workloads" . | fromJsonArray }}
{{- $scaling := .settings.autoscaling }}
{{- if and $scaling.enabled (not $.Values.keda.enabled) }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "tilewright.metadata" (set . "root" $) | nindent 2 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: {{ .name }} }
  minReplicas: {{ $scaling.minReplicas }}
  maxReplicas: {{ $scaling.maxReplicas }}
  behavior:
    scaleDown: { stabilizationWindowSeconds: {{ $scaling.scaleDownAfterSecs }} }
  metrics:
    {{- with $scaling.targetCpuPercent }}
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: {{ . }} }
    {{- end }}
    {{- if and $scaling.targetQueueDepth (eq .component "renderer") }}
    - type: Pods
      pods:
        metric: { name: render_queue_depth }
        target: { type: AverageValue, averageValue: {{ $scaling.targetQueueDepth | quote }} }
    {{- else if $scaling.targetQueueDepth }}
    - type: External
      external:
        metric:
          name: job_queue_depth
          selector:
            matchLabels: { job: {{ include "tilewright.fullname" $ }} }
        target: { type: AverageValue, averageValue: {{ $scaling.targetQueueDepth | quote }} }
    {{- end }}
{{- end }}
{{- end }}
