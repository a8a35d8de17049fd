{{- range include "tilewright.workloads" . | fromJsonArray }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "tilewright.metadata" (set . "root" $) | nindent 2 }}
spec:
  maxUnavailable: {{ .settings.maxUnavailable }}
  {{- /* A staged colour that never got ready must not hold up a node drain. */}}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "tilewright.partSelector" . | nindent 6 }}
{{- end }}
