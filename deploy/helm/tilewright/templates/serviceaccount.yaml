{{- if .Values.serviceAccount.create }}
# It has no role. It is there to carry a cloud identity.
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "tilewright.metadata" (dict "root" . "component" "identity" "name" (include "tilewright.serviceAccountName" .) "annotations" .Values.serviceAccount.annotations) | nindent 2 }}
automountServiceAccountToken: false
{{- end }}
