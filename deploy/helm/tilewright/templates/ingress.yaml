{{- if .Values.ingress.enabled }}
{{- $fullname := include "tilewright.fullname" . }}
{{- $backends := dict $fullname (.Values.ingress.hosts | default (list "")) }}
{{- if .Values.blueGreen.enabled }}
{{- $_ := set $backends (printf "%s-preview" $fullname) .Values.ingress.previewHosts }}
{{- end }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "tilewright.metadata" (dict "root" . "component" "public" "name" $fullname "annotations" .Values.ingress.annotations) | nindent 2 }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ . | quote }}
  {{- end }}
  {{- with .Values.ingress.tls }}
  tls:
    {{- toYaml . | nindent 4 }}
  {{- end }}
  rules:
    {{- range $service, $hosts := $backends }}
    {{- range $hosts }}
    - http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: { name: {{ $service }}, port: { name: http } }
      {{- with . }}
      host: {{ . | quote }}
      {{- end }}
    {{- end }}
    {{- end }}
{{- end }}
