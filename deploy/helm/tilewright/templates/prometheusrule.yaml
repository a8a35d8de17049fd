{{- if .Values.monitoring.alerts.enabled }}
{{- $scope := printf "job=%q,namespace=%q" (include "tilewright.fullname" .) .Release.Namespace }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "tilewright.metadata" (dict "root" . "component" "alerts" "labels" .Values.monitoring.alerts.labels) | nindent 2 }}
spec:
  {{- .Files.Get "files/alerts.yaml" | replace "job=\"tilewright\"" $scope | nindent 2 }}
{{- end }}
