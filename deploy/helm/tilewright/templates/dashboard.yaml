{{- if .Values.monitoring.dashboard.enabled }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "tilewright.metadata" (dict "root" . "component" "dashboard" "labels" .Values.monitoring.dashboard.labels) | nindent 2 }}
data:
  tilewright.json: |
    {{- .Files.Get "files/dashboard.json" | nindent 4 }}
{{- end }}
