{{- if .Values.httpRoute.enabled }}
{{- $fullname := include "tilewright.fullname" . }}
{{- $routes := dict $fullname .Values.httpRoute.hosts }}
{{- if and .Values.blueGreen.enabled .Values.httpRoute.previewHosts }}
{{- $_ := set $routes (printf "%s-preview" $fullname) .Values.httpRoute.previewHosts }}
{{- end }}
{{- range $service, $hosts := $routes }}
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  {{- include "tilewright.metadata" (dict "root" $ "component" "route" "name" $service "annotations" $.Values.httpRoute.annotations) | nindent 2 }}
spec:
  parentRefs:
    {{- toYaml $.Values.httpRoute.parentRefs | nindent 4 }}
  {{- with $hosts }}
  hostnames:
    {{- toYaml . | nindent 4 }}
  {{- end }}
  rules:
    - backendRefs:
        - { name: {{ $service }}, port: {{ $.Values.service.port }} }
{{- end }}
{{- end }}
