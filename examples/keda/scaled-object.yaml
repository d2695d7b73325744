# Scales the interface nodes of the cluster "demo" through /scale. Leave interface.replicas and
# autoscaling.interface out of the MediaCluster. The labels come from the chart's PodMonitor.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: demo
spec:
  scaleTargetRef: {apiVersion: rondo.media/v1alpha1, kind: MediaCluster, name: demo}
  minReplicaCount: 2
  maxReplicaCount: 10
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus-operated.monitoring:9090
        query: sum(max by (pod) (rondo_interface_reserved_ratio{namespace="default", media_cluster="demo"}))
        threshold: "0.7"
