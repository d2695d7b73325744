# Scales on reservations and refusals, with nothing else installed.
apiVersion: rondo.media/v1alpha1
kind: MediaCluster
metadata:
  name: demo
spec:
  storage: {replicas: 4}
  interface: {replicas: 2}
  autoscaling:
    interface: {maxReplicas: 10, targetUtilization: 0.7}
    storage: {maxReplicas: 8, targetUtilization: 0.8}
    scaleDownAfter: 10m
