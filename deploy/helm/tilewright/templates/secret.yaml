{{- if not .Values.secrets.existingSecret }}
{{- $name := include "tilewright.fullname" . }}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace $name).data | default dict }}
# Each value is made once, and read back from the cluster at every upgrade. It outlives the release, as the volumes do.
apiVersion: v1
kind: Secret
metadata:
  {{- include "tilewright.metadata" (dict "root" . "component" "secrets" "name" $name "annotations" (dict "helm.sh/resource-policy" "keep")) | nindent 2 }}
type: Opaque
data:
  {{- range list "admin-token" "redis-password" "s3-access-key-id" "s3-secret-access-key" }}
  {{ . }}: {{ get $kept . | default (randAlphaNum 40 | b64enc) | quote }}
  {{- end }}
{{- end }}
