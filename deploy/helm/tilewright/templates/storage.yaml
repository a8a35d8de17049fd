{{- if .Values.storage.bundled }}
{{- $storage := .Values.storage }}
{{- $part := dict "root" . "component" "storage" "settings" $storage }}
{{- $secret := include "tilewright.secretName" . }}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "tilewright.metadata" $part | nindent 2 }}
spec:
  replicas: 1
  serviceName: {{ include "tilewright.fullname" . }}-storage
  selector:
    matchLabels:
      {{- include "tilewright.partSelector" $part | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "tilewright.partSelector" $part | nindent 8 }}
    spec:
      {{- include "tilewright.podBasics" $part | nindent 6 }}
      containers:
        - name: seaweedfs
          image: {{ $storage.image | quote }}
          command: [weed]
          args:
            - mini
            - -dir=/data
            - -bucket=tilewright
            {{- /* Its parts know each other by this address, which must not change with the pod's. */}}
            - -ip=127.0.0.1
            - -ip.bind={{ .Values.listenAddress }}
            - -s3.port={{ $storage.port }}
            - -webdav=false
            - -admin.ui=false
            - -master.telemetry=false
          env:
            {{- include "tilewright.secretEnv" (list "AWS_ACCESS_KEY_ID" $secret "s3-access-key-id") | nindent 12 }}
            {{- include "tilewright.secretEnv" (list "AWS_SECRET_ACCESS_KEY" $secret "s3-secret-access-key") | nindent 12 }}
          ports:
            - { name: storage, containerPort: {{ $storage.port }} }
          startupProbe:
            tcpSocket: { port: storage }
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: { port: storage, path: /healthz }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            tcpSocket: { port: storage }
            periodSeconds: 10
            failureThreshold: 6
          resources:
            {{- toYaml $storage.resources | nindent 12 }}
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tmp, emptyDir: {} }
  {{- include "tilewright.claim" $storage.persistence | nindent 2 }}
{{- end }}
