# Scales the interface nodes of the cluster "demo" through /scale. Leave interface.replicas and
# autoscaling.interface out of the MediaCluster. The metric needs an adapter, such as prometheus-adapter.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: demo
spec:
  scaleTargetRef: {apiVersion: rondo.media/v1alpha1, kind: MediaCluster, name: demo}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Pods
      pods:
        metric: {name: rondo_interface_reserved_ratio}
        target: {type: AverageValue, averageValue: 700m}
