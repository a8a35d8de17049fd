{{- range $component, $store := pick .Values "redis" "cache" "storage" }}
{{- if $store.bundled }}
{{- $part := dict "root" $ "component" $component }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "tilewright.metadata" $part | nindent 2 }}
spec:
  {{- /* Not headless: its address stays when its pod is replaced, and refuses connections in between. */}}
  type: ClusterIP
  selector:
    {{- include "tilewright.partSelector" $part | nindent 4 }}
  ports:
    - { name: {{ $component }}, port: {{ $store.port }}, targetPort: {{ $component }} }
{{- end }}
{{- end }}
