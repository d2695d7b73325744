# A cluster that rides out the loss of any one node, behind an Ingress.
apiVersion: rondo.media/v1alpha1
kind: MediaCluster
metadata:
  name: library
spec:
  storage:
    replicas: 6
    size: 4Ti
    storageClassName: throughput-hdd
    disk: {bandwidth: 250M, iops: 500} # The volume's caps.
    podTemplate:
      spec:
        nodeSelector: {pool: storage}
        containers:
          - name: rondo
            resources:
              requests: {cpu: "1", memory: 1Gi}
  interface:
    replicas: 3
    podTemplate:
      spec:
        containers:
          - name: rondo
            resources:
              requests: {cpu: "2"}
  manager: {replicas: 2}
  layout: {copies: 2}
  admission: {failuresToTolerate: 1}
  playback:
    trustedProxies: [{cidr: 10.0.0.0/8}] # The ingress controller's pods.
  ingress: {host: video.example.org, className: nginx, tlsSecretName: video-tls}
  networkPolicy: {adminNamespaces: [monitoring]}
