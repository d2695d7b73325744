# For `promtool test rules`: each alert is quiet at one moment and fires at another.
rule_files: [../../../charts/rondo/files/alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - series: rondo_late_chunks_total{namespace="tv", media_cluster="demo"}
        values: 0x10 3x10
    alert_rule_test:
      - {alertname: RondoChunksLate, eval_time: 9m, exp_alerts: []}
      - alertname: RondoChunksLate
        eval_time: 12m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, severity: critical}
            exp_annotations:
              summary: Admitted viewers got chunks after their play time. Look for a slow disk, a starved pod or a node that is down.
  - interval: 1m
    input_series:
      - series: rondo_reported_stalls_total{namespace="tv", media_cluster="demo"}
        values: 0+0.5x20 10+2x20
      - series: rondo_streams{namespace="tv", media_cluster="demo"}
        values: 100x40
    alert_rule_test:
      - {alertname: RondoPlayersStall, eval_time: 19m, exp_alerts: []}
      - alertname: RondoPlayersStall
        eval_time: 30m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, severity: warning}
            exp_annotations:
              summary: Players report stalls. If no chunks are late, the cause lies between the cluster and the viewers.
  - interval: 1m
    input_series:
      - series: rondo_cluster_condition{namespace="tv", media_cluster="demo", condition="Ready"}
        values: 0x3 1 0x10
    alert_rule_test:
      - {alertname: RondoClusterNotReady, eval_time: 8m, exp_alerts: []}
      - alertname: RondoClusterNotReady
        eval_time: 11m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, condition: Ready, severity: critical}
            exp_annotations:
              summary: The cluster cannot admit viewers. Its Ready condition names the nodes that are down.
  - interval: 1m
    input_series:
      - series: rondo_refusals_total{namespace="tv", media_cluster="demo", resource="Disk"}
        values: 0+1x20
      - series: rondo_refusals_total{namespace="tv", media_cluster="demo", resource="Client"}
        values: 0+1x20
    alert_rule_test:
      - {alertname: RondoViewersRefused, eval_time: 9m, exp_alerts: []}
      - alertname: RondoViewersRefused
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, resource: Disk, severity: warning}
            exp_annotations:
              summary: Viewers are being refused. Disk calls for more storage nodes, Buffer and Overhead for more interface nodes, Processor for more CPU.
  - interval: 1m
    input_series:
      - series: rondo_interface_reserved_ratio{namespace="tv", media_cluster="demo", role="interface", resource="Buffer"}
        values: 0.95x20
      - series: rondo_interface_reserved_ratio{namespace="tv", media_cluster="demo", role="interface", resource="Overhead"}
        values: 0.1x20
      - series: rondo_disk_reserved_ratio{namespace="tv", media_cluster="demo", role="storage"}
        values: 0.8x20
    alert_rule_test:
      - {alertname: RondoNearlyFull, eval_time: 14m, exp_alerts: []}
      - alertname: RondoNearlyFull
        eval_time: 16m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, role: interface, severity: warning}
            exp_annotations:
              summary: Over 90% of a tier is reserved, so viewers will soon be refused. Add nodes of that role.
  - interval: 1m
    input_series:
      - series: rondo_cluster_degraded_objects{namespace="tv", media_cluster="demo"}
        values: 2x40
    alert_rule_test:
      - {alertname: RondoObjectsDegraded, eval_time: 29m, exp_alerts: []}
      - alertname: RondoObjectsDegraded
        eval_time: 31m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, severity: warning}
            exp_annotations:
              summary: Objects have lacked a copy for half an hour. Their status says what repair is waiting for.
  - interval: 1m
    input_series:
      - series: rondo_corrupt_chunks_total{namespace="tv", media_cluster="demo", pod="demo-storage-1"}
        values: 0x10 1x10
    alert_rule_test:
      - {alertname: RondoCorruptChunks, eval_time: 9m, exp_alerts: []}
      - alertname: RondoCorruptChunks
        eval_time: 12m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, pod: demo-storage-1, severity: warning}
            exp_annotations:
              summary: A node read chunks that failed their checksums. They are not served, but the disk may be failing.
  - interval: 1m
    input_series:
      - series: rondo_disk_slowdown_ratio{role="storage"}
        values: 1.2x10 2x20
    alert_rule_test:
      - {alertname: RondoDiskSlow, eval_time: 15m, exp_alerts: []}
      - alertname: RondoDiskSlow
        eval_time: 22m
        exp_alerts:
          - exp_labels: {role: storage, severity: warning}
            exp_annotations:
              summary: A disk runs well below its rating, so its node admits fewer viewers. Check the volume and storage.disk.
  - interval: 1m
    input_series:
      - series: rondo_stored_bytes{namespace="tv", media_cluster="demo"}
        values: 80x10 90x20
      - series: rondo_storage_size_bytes{namespace="tv", media_cluster="demo"}
        values: 100x30
    alert_rule_test:
      - {alertname: RondoStorageFilling, eval_time: 20m, exp_alerts: []}
      - alertname: RondoStorageFilling
        eval_time: 27m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, severity: warning}
            exp_annotations:
              summary: A storage node is over 85% full, which leaves little room for ingest or restriping. Raise storage.size.
  - interval: 1m
    input_series:
      - series: rondo_cluster_condition{namespace="tv", media_cluster="demo", condition="DrainHeld"}
        values: 1x130
      - series: rondo_cluster_condition{namespace="tv", media_cluster="demo", condition="Reconciled"}
        values: 1x130
    alert_rule_test:
      - {alertname: RondoChangeHeld, eval_time: 119m, exp_alerts: []}
      - alertname: RondoChangeHeld
        eval_time: 121m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, condition: DrainHeld, severity: warning}
            exp_annotations:
              summary: A change to the cluster has been unfinished for two hours. The message of that condition says why.
  - interval: 1m
    input_series:
      - series: rondo_cluster_certificate_expiry_timestamp_seconds{namespace="tv", media_cluster="demo"}
        values: 2592600x20
    alert_rule_test:
      - {alertname: RondoCertificatesExpiring, eval_time: 9m, exp_alerts: []}
      - alertname: RondoCertificatesExpiring
        eval_time: 11m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, severity: critical}
            exp_annotations:
              summary: The nodes' certificates run out within 30 days and should have been renewed. Check the operator's log.
  - interval: 1m
    input_series:
      - series: rondo_operator_leader{pod="a"}
        values: 1x10 0x20
      - series: rondo_operator_leader{pod="b"}
        values: 0x30
    alert_rule_test:
      - {alertname: RondoOperatorDown, eval_time: 15m, exp_alerts: []}
      - alertname: RondoOperatorDown
        eval_time: 22m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: No operator holds the lease. Playback goes on, but nothing is ingested, repaired or scaled.
  - interval: 1m
    input_series:
      - series: rondo_operator_reconciles_total{kind="MediaObject", result="failure"}
        values: 0+1x30
      - series: rondo_operator_reconciles_total{kind="MediaCluster", result="success"}
        values: 0+1x30
    alert_rule_test:
      - {alertname: RondoReconcilesFailing, eval_time: 10m, exp_alerts: []}
      - alertname: RondoReconcilesFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: {kind: MediaObject, severity: warning}
            exp_annotations:
              summary: The operator keeps failing to reconcile. Its log has the cause.
  - interval: 1m
    input_series:
      - series: rondo_cluster_objects_without_room{namespace="tv", media_cluster="demo"}
        values: 0x10 2x30
      - series: rondo_cluster_condition{namespace="tv", media_cluster="demo", condition="NodesHealthy"}
        values: 1x10 0x30
    alert_rule_test:
      - {alertname: RondoOutOfSpace, eval_time: 20m, exp_alerts: []}
      - alertname: RondoOutOfSpace
        eval_time: 30m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, severity: warning}
            exp_annotations:
              summary: Objects cannot be stored, repaired or moved for want of space. Add storage nodes, or raise storage.size.
      - {alertname: RondoNodeFailing, eval_time: 20m, exp_alerts: []}
      - alertname: RondoNodeFailing
        eval_time: 30m
        exp_alerts:
          - exp_labels: {namespace: tv, media_cluster: demo, condition: NodesHealthy, severity: warning}
            exp_annotations:
              summary: A node cannot start or be reached. The message of the NodesHealthy condition says why.
