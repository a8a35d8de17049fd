{{- range include "tilewright.workloads" . | fromJsonArray }}
{{- $workload := set . "root" $ }}
{{- $fullname := include "tilewright.fullname" $ }}
{{- $image := .values.image }}
{{- $tag := toString ($image.tag | default $.Chart.AppVersion) }}
{{- $dataVolume := .values.data.volume }}
{{- with .values.data.existingClaim }}
{{- $dataVolume = dict "persistentVolumeClaim" (dict "claimName" . "readOnly" true) }}
{{- end }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "tilewright.metadata" . | nindent 2 }}
spec:
  {{- if not .settings.autoscaling.enabled }}
  replicas: {{ .settings.replicas }}
  {{- end }}
  revisionHistoryLimit: 3
  strategy:
    type: RollingUpdate
    rollingUpdate: { maxUnavailable: 0, maxSurge: 25% }
  selector:
    matchLabels:
      {{- include "tilewright.partSelector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "tilewright.partSelector" . | nindent 8 }}
        {{- with .settings.podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      annotations:
        checksum/config: {{ include "tilewright.configFiles" . | sha256sum | quote }}
        {{- with .settings.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "tilewright.podBasics" . | nindent 6 }}
      serviceAccountName: {{ include "tilewright.serviceAccountName" $ }}
      terminationGracePeriodSeconds: {{ add (dig "server" "shutdown_delay_secs" 0 .values.config) .settings.drainTimeoutSecs 10 }}
      {{- with .settings.spreadOver }}
      topologySpreadConstraints:
        {{- range . }}
        - topologyKey: {{ . | quote }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "tilewright.partSelector" $workload | nindent 14 }}
        {{- end }}
      {{- end }}
      containers:
        - name: {{ .component }}
          image: {{ printf "%s:%s%s" $image.repository $tag (ternary $image.rendererSuffix "" (eq .component "renderer")) | quote }}
          imagePullPolicy: {{ $image.pullPolicy }}
          args: [service, {{ .component }}, --config, /etc/tilewright/config.json]
          env:
            - name: TILEWRIGHT_DATA_DIR
              value: /var/lib/tilewright
            - name: DRAIN_TIMEOUT_SECS
              value: {{ .settings.drainTimeoutSecs | int | quote }}
            {{- include "tilewright.secretEnv" (list "TILEWRIGHT_ADMIN_TOKEN" (include "tilewright.secretName" $) "admin-token") | nindent 12 }}
            {{- include "tilewright.storeEnv" $ | trim | nindent 12 }}
            {{- with concat .values.env .settings.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          {{- with .values.envFrom }}
          envFrom:
            {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            {{- range ternary (list "http" "admin" "metrics") (list "grpc" "metrics") (eq .component "gateway") }}
            - { name: {{ . }}, containerPort: {{ get $.Values.ports . }} }
            {{- end }}
          {{- include "tilewright.probes" . | nindent 10 }}
          resources:
            {{- toYaml .settings.resources | nindent 12 }}
          securityContext:
            {{- toYaml $.Values.securityContext | nindent 12 }}
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - { name: config, mountPath: /etc/tilewright, readOnly: true }
            - { name: live, mountPath: /run/tilewright, readOnly: true }
            - { name: state, mountPath: /var/lib/tilewright }
            - { name: tmp, mountPath: /tmp }
            {{- if $dataVolume }}
            - { name: data, mountPath: {{ .values.data.mountPath | quote }}, readOnly: true }
            {{- end }}
            {{- with .settings.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: config
          configMap: { name: {{ $fullname }}-{{ .colour }}-config }
        - name: live
          configMap: { name: {{ $fullname }}-live }
        - name: state
          emptyDir: { sizeLimit: {{ .settings.scratchSize | quote }} }
        - name: tmp
          emptyDir: { sizeLimit: {{ .settings.scratchSize | quote }} }
        {{- with $dataVolume }}
        - name: data
          {{- toYaml . | nindent 10 }}
        {{- end }}
        {{- with .settings.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
{{- end }}
