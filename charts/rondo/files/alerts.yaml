# Alert rules. The labels media_cluster and role on the nodes' metrics come from the chart's PodMonitor.
groups:
  - name: rondo
    rules:
      - alert: RondoChunksLate
        expr: sum by (namespace, media_cluster) (increase(rondo_late_chunks_total[5m])) > 0
        labels: {severity: critical}
        annotations:
          summary: Admitted viewers got chunks after their play time. Look for a slow disk, a starved pod or a node that is down.
      - alert: RondoPlayersStall
        expr: >-
          sum by (namespace, media_cluster) (increase(rondo_reported_stalls_total[10m]))
          > 3 + 0.05 * sum by (namespace, media_cluster) (avg_over_time(rondo_streams[10m]))
        labels: {severity: warning}
        annotations:
          summary: Players report stalls. If no chunks are late, the cause lies between the cluster and the viewers.
      - alert: RondoClusterNotReady
        expr: rondo_cluster_condition{condition="Ready"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The cluster cannot admit viewers. Its Ready condition names the nodes that are down.
      - alert: RondoViewersRefused
        expr: sum by (namespace, media_cluster, resource) (rate(rondo_refusals_total{resource!="Client"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Viewers are being refused. Disk calls for more storage nodes, Buffer and Overhead for more interface nodes, Processor for more CPU.
      - alert: RondoNearlyFull
        expr: |
          avg by (namespace, media_cluster, role) (rondo_disk_reserved_ratio{role="storage"}) > 0.9
          or avg by (namespace, media_cluster, role) (max without (resource) (rondo_interface_reserved_ratio)) > 0.9
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Over 90% of a tier is reserved, so viewers will soon be refused. Add nodes of that role.
      - alert: RondoObjectsDegraded
        expr: rondo_cluster_degraded_objects > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Objects have lacked a copy for half an hour. Their status says what repair is waiting for.
      - alert: RondoCorruptChunks
        expr: sum by (namespace, media_cluster, pod) (increase(rondo_corrupt_chunks_total[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: A node read chunks that failed their checksums. They are not served, but the disk may be failing.
      - alert: RondoDiskSlow
        expr: rondo_disk_slowdown_ratio{role="storage"} > 1.5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A disk runs well below its rating, so its node admits fewer viewers. Check the volume and storage.disk.
      - alert: RondoStorageFilling
        expr: rondo_stored_bytes / rondo_storage_size_bytes > 0.85
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A storage node is over 85% full, which leaves little room for ingest or restriping. Raise storage.size.
      - alert: RondoOutOfSpace
        expr: rondo_cluster_objects_without_room > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Objects cannot be stored, repaired or moved for want of space. Add storage nodes, or raise storage.size.
      - alert: RondoNodeFailing
        expr: rondo_cluster_condition{condition="NodesHealthy"} == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A node cannot start or be reached. The message of the NodesHealthy condition says why.
      - alert: RondoChangeHeld
        expr: |
          rondo_cluster_condition{condition=~"Progressing|DrainHeld|ScalingLimited"} == 1
          or rondo_cluster_condition{condition=~"Reconciled|VolumesSized"} == 0
        for: 2h
        labels: {severity: warning}
        annotations:
          summary: A change to the cluster has been unfinished for two hours. The message of that condition says why.
      - alert: RondoCertificatesExpiring
        expr: rondo_cluster_certificate_expiry_timestamp_seconds - time() < 30 * 86400
        labels: {severity: critical}
        annotations:
          summary: The nodes' certificates run out within 30 days and should have been renewed. Check the operator's log.
      - alert: RondoOperatorDown
        expr: absent(rondo_operator_leader == 1)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: No operator holds the lease. Playback goes on, but nothing is ingested, repaired or scaled.
      - alert: RondoReconcilesFailing
        expr: sum by (kind) (rate(rondo_operator_reconciles_total{result="failure"}[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The operator keeps failing to reconcile. Its log has the cause.
