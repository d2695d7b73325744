{{- if .Values.serviceAccount.create }}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ include "rondo.serviceAccount" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "rondo.labels" . | nindent 4 }}
  annotations: {{- toYaml .Values.serviceAccount.annotations | nindent 4 }}
{{- end }}
{{- if .Values.rbac.create }}
{{ include "rondo.grant" (dict "root" . "purpose" "lease" "namespace" .Release.Namespace) }}
{{- range .Values.watchNamespaces | default (list "") }}
{{ include "rondo.grant" (dict "root" $ "purpose" "clusters" "namespace" .) }}
{{- end }}
{{- if and .Values.watchNamespaces .Values.rbac.finishFinalizers }}
{{ include "rondo.grant" (dict "root" . "purpose" "finalizers") }}
{{- end }}
{{- if .Values.rbac.readNodes }}
{{ include "rondo.grant" (dict "root" . "purpose" "zones") }}
{{- end }}
{{- end }}
