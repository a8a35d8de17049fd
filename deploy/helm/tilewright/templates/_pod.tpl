{{/* What every pod's spec has. Takes `root`, and the `settings` that hold its placement. */}}
{{- define "tilewright.podBasics" -}}
automountServiceAccountToken: false
{{- /* A Service named "tileserver" or "redis" would otherwise set TILESERVER_PORT or REDIS_PORT. */}}
enableServiceLinks: false
securityContext:
  {{- toYaml .root.Values.podSecurityContext | nindent 2 }}
{{- with (.values | default .root.Values).image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ . | quote }}
  {{- end }}
{{- end }}
{{- range $key, $value := pick .settings "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
{{- if $value }}
{{ toYaml (dict $key $value) }}
{{- end }}
{{- end }}
{{- end -}}

{{/* Takes a workload. Liveness asks only whether the process answers, so an outage of a store restarts nothing. */}}
{{- define "tilewright.probes" -}}
{{- $ready := dict "grpc" (dict "port" .values.ports.grpc) -}}
{{- $alive := dict "grpc" (dict "port" .values.ports.grpc "service" "liveness") -}}
{{- if eq .component "gateway" -}}
  {{- $ready = dict "httpGet" (dict "port" "http" "path" "/health") -}}
  {{- $alive = dict "httpGet" (dict "port" "http" "path" "/livez") -}}
{{- end -}}
startupProbe:
  {{- toYaml $alive | nindent 2 }}
  periodSeconds: 2
  timeoutSeconds: 2
  failureThreshold: {{ div (add .settings.startupTimeoutSecs 1) 2 }}
readinessProbe:
  {{- toYaml $ready | nindent 2 }}
  periodSeconds: 3
  timeoutSeconds: 3
  failureThreshold: 3
livenessProbe:
  {{- toYaml $alive | nindent 2 }}
  periodSeconds: 10
  timeoutSeconds: 5
  failureThreshold: 6
{{- end -}}

{{/* A StatefulSet's claim. Takes `persistence`. It has no labels, as it can never be changed. */}}
{{- define "tilewright.claim" -}}
volumeClaimTemplates:
  - metadata:
      name: data
    spec:
      accessModes: [ReadWriteOnce]
      {{- with .storageClass }}
      storageClassName: {{ . | quote }}
      {{- end }}
      resources:
        requests:
          storage: {{ .size | quote }}
{{- end -}}
