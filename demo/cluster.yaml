# The cluster of `make demo`. Its disks are slow on purpose, so that a crowd which a laptop can run fills them.
apiVersion: rondo.media/v1alpha1
kind: MediaCluster
metadata:
  name: demo
spec:
  storage:
    replicas: 4
    # Each read is held until a volume with these caps would have finished it.
    disk: {model: CloudVolume, bandwidth: 10M, iops: 300}
  interface:
    replicas: 2
  # With a cache, a crowd on three titles would hardly touch the disks.
  cache: {policy: None}
  network: {linkBandwidth: 40M}
