{{- with .Values.monitoring.podMonitor }}
{{- if .enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ include "rondo.name" $ }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- merge (dict) .labels (include "rondo.labels" $ | fromYaml) | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels: {{- include "rondo.selector" $ | nindent 6 }}
  podMetricsEndpoints:
    - port: admin
      interval: {{ .interval }}
      # Its metrics about a cluster carry that cluster's namespace.
      honorLabels: true
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ include "rondo.name" $ }}-nodes
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- merge (dict) .labels (include "rondo.labels" $ | fromYaml) | toYaml | nindent 4 }}
spec:
  namespaceSelector: {{ ternary (dict "any" true) (dict "matchNames" $.Values.watchNamespaces) (empty $.Values.watchNamespaces) | toJson }}
  selector:
    matchExpressions:
      - {key: rondo.media/role, operator: In, values: [storage, interface, manager]}
  podMetricsEndpoints:
    - port: admin
      interval: {{ .interval }}
      relabelings:
        - {action: replace, sourceLabels: [__meta_kubernetes_pod_label_rondo_media_cluster], targetLabel: media_cluster}
        - {action: replace, sourceLabels: [__meta_kubernetes_pod_label_rondo_media_role], targetLabel: role}
{{- end }}
{{- end }}
{{- with .Values.monitoring.rules }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "rondo.name" $ }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- merge (dict) .labels (include "rondo.labels" $ | fromYaml) | toYaml | nindent 4 }}
spec: {{- $.Files.Get "files/alerts.yaml" | nindent 2 }}
{{- end }}
{{- end }}
{{- with .Values.monitoring.dashboard }}
{{- if .enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "rondo.name" $ }}-dashboard
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- merge (dict) .labels (include "rondo.labels" $ | fromYaml) | toYaml | nindent 4 }}
data:
  rondo.json: | {{- $.Files.Get "files/dashboard.json" | nindent 4 }}
{{- end }}
{{- end }}
