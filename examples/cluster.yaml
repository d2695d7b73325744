# A small cluster. Every field has a default; docs/reference/resources.md lists them.
apiVersion: rondo.media/v1alpha1
kind: MediaCluster
metadata:
  name: demo
spec:
  storage:
    replicas: 4
    size: 2Gi
    disk: {bandwidth: 50M, iops: 1000} # Leave it out to have each disk measured.
  interface:
    replicas: 2
    serving: {buffer: 128Mi}
  cache: {size: 1Gi, memory: 32Mi}
