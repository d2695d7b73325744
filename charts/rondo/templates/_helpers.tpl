{{- define "rondo.name" -}}
{{- printf "%s-operator" (ternary .Release.Name (printf "%s-rondo" .Release.Name) (contains "rondo" .Release.Name) | trunc 54 | trimSuffix "-") }}
{{- end }}

{{- define "rondo.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{- define "rondo.serviceAccount" -}}
{{ .Values.serviceAccount.name | default (ternary (include "rondo.name" .) "default" .Values.serviceAccount.create) }}
{{- end }}

{{- define "rondo.selector" -}}
app.kubernetes.io/name: rondo
app.kubernetes.io/instance: {{ .Release.Name | quote }}
rondo.media/role: operator
{{- end }}

{{- define "rondo.labels" -}}
{{ include "rondo.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end }}

{{/* A role and its binding to the operator: cluster-wide unless a namespace is given. */}}
{{- define "rondo.grant" -}}
{{- $kind := ternary "ClusterRole" "Role" (empty .namespace) }}
{{- $name := printf "%s-%s-%s" .root.Release.Namespace (include "rondo.name" .root) .purpose }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
metadata:
  name: {{ $name }}
  {{- with .namespace }}
  namespace: {{ . | quote }}
  {{- end }}
  labels: {{- include "rondo.labels" .root | nindent 4 }}
rules: {{- include (printf "rondo.rules.%s" .purpose) .root | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata:
  name: {{ $name }}
  {{- with .namespace }}
  namespace: {{ . | quote }}
  {{- end }}
  labels: {{- include "rondo.labels" .root | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: {{ $kind }}, name: {{ $name }}}
subjects:
  - {kind: ServiceAccount, name: {{ include "rondo.serviceAccount" .root | quote }}, namespace: {{ .root.Release.Namespace | quote }}}
{{- end }}
