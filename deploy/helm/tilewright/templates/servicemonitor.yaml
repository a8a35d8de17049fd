{{- with .Values.monitoring.serviceMonitor }}
{{- if .enabled }}
{{- $part := dict "root" $ "component" "metrics" }}
# The stores have no port of this name, so they are not among its endpoints.
apiVersion: v1
kind: Service
metadata:
  {{- include "tilewright.metadata" $part | nindent 2 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    {{- include "tilewright.selector" $ | nindent 4 }}
  ports:
    - { name: metrics, port: {{ $.Values.ports.metrics }}, targetPort: metrics }
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "tilewright.metadata" (dict "root" $ "component" "metrics" "labels" .labels) | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "tilewright.partSelector" $part | nindent 6 }}
  endpoints:
    - port: metrics
      interval: {{ .interval }}
      relabelings:
        - { action: replace, targetLabel: job, replacement: {{ include "tilewright.fullname" $ }} }
        - { action: replace, targetLabel: component, sourceLabels: [__meta_kubernetes_pod_label_app_kubernetes_io_component] }
        - { action: replace, targetLabel: colour, sourceLabels: [__meta_kubernetes_pod_label_tilewright_colour] }
{{- end }}
{{- end }}
