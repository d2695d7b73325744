apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "rondo.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "rondo.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels: {{- include "rondo.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "rondo.labels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      annotations: {{- toYaml .Values.podAnnotations | nindent 8 }}
    spec:
      serviceAccountName: {{ include "rondo.serviceAccount" . }}
      securityContext: {{- toYaml .Values.podSecurityContext | nindent 8 }}
      {{- range $key := list "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" "topologySpreadConstraints" }}
      {{- with get $.Values $key }}
      {{ $key }}: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- end }}
      containers:
        - name: operator
          image: {{ include "rondo.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          command: [rondo-operator, run]
          args:
            - --image={{ include "rondo.image" . }}
            - --image-pull-policy={{ .Values.image.pullPolicy }}
            {{- range .Values.imagePullSecrets }}
            - --image-pull-secret={{ .name }}
            {{- end }}
            {{- if .Values.platformAssignsUser }}
            - --platform-assigns-user
            {{- end }}
            - --namespace={{ .Release.Namespace }}
            - --lease={{ include "rondo.name" . }}
            {{- range .Values.watchNamespaces }}
            - --watch-namespace={{ . }}
            {{- end }}
            - --cluster-domain={{ .Values.clusterDomain }}
            - --ingest-concurrency={{ .Values.ingestConcurrency }}
            - --api-url=http://{{ include "rondo.name" . }}.{{ .Release.Namespace }}.svc.{{ .Values.clusterDomain }}:8081
            - --log-format={{ .Values.logFormat }}
          {{- with .Values.extraEnv }}
          env: {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            - {name: admin, containerPort: 8081}
          readinessProbe:
            httpGet: {path: /healthz, port: admin}
            periodSeconds: 3
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: admin}
            timeoutSeconds: 5
            failureThreshold: 6
          resources: {{- toYaml .Values.resources | nindent 12 }}
          securityContext: {{- toYaml .Values.securityContext | nindent 12 }}
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
---
# Nodes pass the publishing API's changes on to this. Each needs a token of its cluster.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "rondo.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "rondo.labels" . | nindent 4 }}
spec:
  selector: {{- include "rondo.selector" . | nindent 4 }}
  ports:
    - {name: admin, port: 8081, targetPort: admin, appProtocol: http}
{{- if gt (int .Values.replicas) 1 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "rondo.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "rondo.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "rondo.selector" . | nindent 6 }}
{{- end }}
