# One image holds the operator, the nodes and ingest. Build it from the Dockerfile.
image:
  repository: rondo
  tag: "" # The chart's appVersion when empty.
  pullPolicy: IfNotPresent
# Like [{name: registry}]. Nodes and ingest use Secrets of the same names, in their own namespace.
imagePullSecrets: []
# Nodes and ingest name no user or group, for platforms such as OpenShift that assign their own.
platformAssignsUser: false

# One replica works and the others stand by.
replicas: 1
# The namespaces to serve; all when empty.
watchNamespaces: []
clusterDomain: cluster.local
# Ingest Jobs at once, for each MediaCluster, and as many that finish a title.
ingestConcurrency: 4
logFormat: json # or text

crds:
  # They upgrade with the chart and outlive it. Turn this off for a second release.
  install: true

rbac:
  create: true
  # Lets the operator read a host's zone, so that copies avoid sharing one.
  readNodes: true
  # With watchNamespaces: deleting a namespace deletes the operator's Role in it. This keeps the right to
  # watch Rondo's resources and to patch MediaObjects in every namespace, so that finalizers still finish.
  finishFinalizers: true

serviceAccount:
  create: true
  name: "" # Named after the release when empty.
  annotations: {}

resources:
  requests: {cpu: 50m, memory: 192Mi}
  limits: {memory: 512Mi}
podLabels: {}
podAnnotations: {}
podSecurityContext:
  runAsNonRoot: true
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}
topologySpreadConstraints: []
extraEnv: []

monitoring:
  # These two need the Prometheus operator. Give them the labels that your Prometheus selects.
  podMonitor:
    enabled: false
    interval: 15s
    labels: {}
  rules:
    enabled: false
    labels: {}
  # A ConfigMap for Grafana's dashboard sidecar.
  dashboard:
    enabled: false
    labels: {grafana_dashboard: "1"}
