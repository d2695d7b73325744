# Generated from src/Api by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: mediaclusters.rondo.media
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: rondo.media
  scope: Namespaced
  names:
    kind: MediaCluster
    plural: mediaclusters
    singular: mediacluster
    shortNames:
    - mcl
    categories:
    - rondo
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
      scale:
        specReplicasPath: .spec.interface.replicas
        statusReplicasPath: .status.interface.replicas
        labelSelectorPath: .status.interface.selector
    additionalPrinterColumns:
    - name: Ready
      type: string
      jsonPath: .status.conditions[?(@.type=='Ready')].status
      priority: 0
    - name: State
      type: string
      jsonPath: .status.conditions[?(@.type=='Progressing')].reason
      priority: 0
    - name: Storage
      type: integer
      jsonPath: .status.storage.ready
      priority: 0
    - name: Interface
      type: integer
      jsonPath: .status.interface.ready
      priority: 0
    - name: Objects
      type: integer
      jsonPath: .status.objects
      priority: 0
    - name: Degraded
      type: integer
      jsonPath: .status.degradedObjects
      priority: 0
    - name: Spec
      type: string
      jsonPath: .status.conditions[?(@.type=='Reconciled')].reason
      priority: 0
    - name: Message
      type: string
      jsonPath: .status.conditions[?(@.type=='Progressing')].message
      priority: 1
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
      priority: 0
    schema:
      openAPIV3Schema:
        description: 'A video-on-demand origin: storage, interface and manager nodes.'
        type: object
        properties:
          apiVersion:
            type: string
          kind:
            type: string
          metadata:
            type: object
          spec:
            type: object
            properties:
              storage:
                description: The nodes that hold the chunks.
                type: object
                properties:
                  replicas:
                    description: How many storage nodes to run.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 256
                    default: 4
                  size:
                    description: The space of each node. On Kubernetes, more expands the claims if their class allows.
                    x-kubernetes-int-or-string: true
                    pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                    default: 100Gi
                    x-kubernetes-validations:
                    - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 1048576.0 && amount <= 1000000000000000.0)"
                      message: must be 1Mi to 1P
                  disk:
                    description: What each node's disk can do.
                    type: object
                    properties:
                      bandwidth:
                        description: Bytes a second that one node can keep reading. Measured if left out.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                        x-kubernetes-validations:
                        - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 10000.0 && amount <= 1000000000000.0)"
                          message: must be 10k to 1T
                      iops:
                        description: Reads a second that one node can keep up. Measured if left out.
                        type: integer
                        format: int32
                        minimum: 1
                        maximum: 10000000
                      burstBandwidth:
                        description: Bytes a second while the volume has burst credit. Buffers fill this fast, but no viewer is admitted on it.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                        x-kubernetes-validations:
                        - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 10000.0 && amount <= 1000000000000.0)"
                          message: must be 10k to 1T
                      burstIops:
                        description: Reads a second while the volume has burst credit.
                        type: integer
                        format: int32
                        minimum: 1
                        maximum: 10000000
                      model:
                        description: Makes the disk behave as this one, by holding each read. CloudVolume is capped at bandwidth (125M) and iops (3000).
                        type: string
                        enum: [Disk1994, Disk7200, CloudVolume]
                        maxLength: 11
                      scheduler:
                        description: The order of the reads in a round.
                        type: string
                        enum: [Scan, Sstf, Satf, Greedy]
                        maxLength: 6
                        default: Scan
                      allocation:
                        description: "Where chunks lie on a modelled disk: as on the real one, anywhere, or within a bound of each strand's last."
                        type: string
                        enum: [FileSystem, Random, Strict, Adaptive]
                        maxLength: 10
                        default: FileSystem
                      maxScattering:
                        description: 'The most time from one chunk of a strand to its next. Left out: what continuous play allows.'
                        type: string
                        pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                        maxLength: 64
                        x-kubernetes-validations:
                        - rule: duration(self) >= duration('0.0s') && duration(self) <= duration('60.0s')
                          message: must be 0s to 1m
                      scrubInterval:
                        description: How often every chunk is read, in spare time, to find rot.
                        type: string
                        pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                        maxLength: 64
                        default: 168h
                        x-kubernetes-validations:
                        - rule: duration(self) >= duration('1.0s') && duration(self) <= duration('31622400.0s')
                          message: must be 1s to 8784h
                    default: {scheduler: Scan, allocation: FileSystem, scrubInterval: 168h}
                    x-kubernetes-validations:
                    - rule: self.scheduler == 'Scan' || self.scheduler == 'Sstf' || (has(self.model) && self.model != 'CloudVolume')
                      message: schedulers Satf and Greedy need to know the rotation, which a real disk hides; set model to Disk1994 or Disk7200
                    - rule: self.allocation == 'FileSystem' || (has(self.model) && self.model != 'CloudVolume')
                      message: on a real disk the file system allocates; set model to Disk1994 or Disk7200 for any other allocation
                    - rule: "!(has(self.model) && self.model != 'CloudVolume') || !(has(self.bandwidth) || has(self.iops))"
                      message: the geometry of Disk1994 and Disk7200 decides their bandwidth and iops, so leave those out
                    - rule: "!has(self.maxScattering) || self.allocation == 'Strict' || self.allocation == 'Adaptive'"
                      message: maxScattering goes with allocation Strict or Adaptive
                    - rule: '!(has(self.burstBandwidth) || has(self.burstIops)) || (has(self.bandwidth) && has(self.iops) && !has(self.model))'
                      message: burstBandwidth and burstIops need the baseline as bandwidth and iops, and no model
                  rebuildAfter:
                    description: How long a node may be away before its copies are rebuilt on the others.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 10m
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('5.0s') && duration(self) <= duration('2592000.0s')
                      message: must be 5s to 720h
                  retiredNodes:
                    description: Nodes to empty and leave unused, such as storage-1. They still count toward replicas.
                    type: array
                    minItems: 0
                    maxItems: 256
                    items:
                      type: string
                  storageClassName:
                    description: 'The StorageClass of new claims. Left out: the default class. Kubernetes only.'
                    type: string
                    minLength: 1
                    maxLength: 253
                  claimRetention:
                    description: What becomes of a claim when its node is scaled away or the cluster is deleted. Kubernetes only.
                    type: string
                    enum: [Keep, Delete]
                    maxLength: 6
                    default: Keep
                  podTemplate:
                    description: Merged over the pod that the operator builds, whose container is named rondo. Lists of named items merge by name. Kubernetes only.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                default: {replicas: 4, size: 100Gi, disk: {scheduler: Scan, allocation: FileSystem, scrubInterval: 168h}, rebuildAfter: 10m, claimRetention: Keep}
              interface:
                description: The nodes that serve viewers.
                type: object
                properties:
                  replicas:
                    description: How many interface nodes to run. The scale subresource points here.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 256
                    default: 2
                  serving:
                    description: Each node's read-ahead memory, and what it may spend on serving.
                    type: object
                    properties:
                      buffer:
                        description: Memory for chunks that are read ahead. Each stream reserves its share.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                        default: 1Gi
                        x-kubernetes-validations:
                        - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 1048576.0 && amount <= 1000000000000.0)"
                          message: must be 1Mi to 1T
                      bandwidth:
                        description: Bytes a second that the node could send to viewers if requests cost nothing.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                        default: 400M
                        x-kubernetes-validations:
                        - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 10000.0 && amount <= 1000000000000.0)"
                          message: must be 10k to 1T
                      requests:
                        description: Chunk requests a second that the node could answer if bytes cost nothing.
                        type: integer
                        format: int32
                        minimum: 1
                        maximum: 10000000
                        default: 5000
                    default: {buffer: 1Gi, bandwidth: 400M, requests: 5000}
                  podTemplate:
                    description: Merged over the pod that the operator builds, whose container is named rondo. Lists of named items merge by name. Kubernetes only.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                default: {replicas: 2, serving: {buffer: 1Gi, bandwidth: 400M, requests: 5000}}
              manager:
                description: The nodes that admit viewers.
                type: object
                properties:
                  replicas:
                    description: How many managers to run. One is active and the rest stand by.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 5
                    default: 1
                  podTemplate:
                    description: Merged over the pod that the operator builds, whose container is named rondo. Lists of named items merge by name. Kubernetes only.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                default: {replicas: 1}
              layout:
                description: How objects are cut and striped, unless they say otherwise.
                type: object
                properties:
                  stripeFactor:
                    description: "How many nodes an object's video is striped over. Left out: every storage node, up to 8."
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 256
                  stagger:
                    description: How many nodes further on each cycle of chunks starts. It decides the safe speeds.
                    type: integer
                    format: int32
                    minimum: 0
                    maximum: 255
                    default: 1
                  overlap:
                    description: How many nodes further on each new object starts.
                    type: integer
                    format: int32
                    minimum: 0
                    maximum: 256
                    default: 1
                  copies:
                    description: 'How many nodes hold each chunk. Left out: 2, or 1 with a single storage node.'
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 4
                  chunkDuration:
                    description: The shortest chunk that ingest cuts; copied video is cut at the next keyframe.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 2s
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('0.5s') && duration(self) <= duration('12.0s')
                      message: must be 0.5s to 12s
                  ladder:
                    description: 'For new objects that have no ladder of their own. Floor adds one small rendition below a picture that is big enough to gain, and Auto up to four. Stored objects stay as they are. Left out: Floor.'
                    type: string
                    enum: [None, Floor, Auto]
                    maxLength: 5
                  rebalance:
                    description: Whether stored objects spread onto new storage nodes by themselves, or only on the rondo.media/rebalance annotation.
                    type: string
                    enum: [Manual, Automatic]
                    maxLength: 9
                    default: Manual
                default: {stagger: 1, overlap: 1, chunkDuration: 2s, rebalance: Manual}
              admission:
                description: How disk time is reserved.
                type: object
                properties:
                  policy:
                    description: The test that a storage node applies to each new stream.
                    type: string
                    enum: [Vector, WorstCase, Periodic, RoundRobin, Qpms]
                    maxLength: 10
                    default: Vector
                  confidence:
                    description: 'Makes RoundRobin and Qpms statistical: the probability with which a round must fit. Left out: always.'
                    type: number
                    minimum: 0.5
                    maximum: 0.999999
                  failuresToTolerate:
                    description: How many storage nodes may fail without a stall. Disk time is held back for their load.
                    type: integer
                    format: int32
                    minimum: 0
                    maximum: 2
                    default: 0
                  readAhead:
                    description: How long before its deadline a chunk may be read. More smooths burstier titles and costs more buffer.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 5s
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('1.0s') && duration(self) <= duration('60.0s')
                      message: must be 1s to 1m
                  headroom:
                    description: The least share of each resource kept from newcomers, for viewers who seek, resume or speed up. A disk keeps more, up to 0.25, when its viewers have lately needed more.
                    type: number
                    minimum: 0
                    maximum: 0.5
                    default: 0.03
                  vodShare:
                    description: The share of each disk's time that is kept for /vod, so that /play cannot starve a CDN.
                    type: number
                    minimum: 0
                    maximum: 0.45
                    default: 0
                default: {policy: Vector, failuresToTolerate: 0, readAhead: 5s, headroom: 0.03, vodShare: 0}
                x-kubernetes-validations:
                - rule: "!has(self.confidence) || self.policy == 'RoundRobin' || self.policy == 'Qpms'"
                  message: confidence goes with policy RoundRobin or Qpms
              cache:
                description: How popular titles spare the storage nodes.
                type: object
                properties:
                  policy:
                    description: 'Where interface nodes keep popular titles: nowhere, on their disk, or on their disk and in memory.'
                    type: string
                    enum: [None, Disk, Memory]
                    maxLength: 6
                    default: Memory
                  size:
                    description: The disk space for popular titles on each interface node.
                    x-kubernetes-int-or-string: true
                    pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                    default: 10Gi
                    x-kubernetes-validations:
                    - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 0.0 && amount <= 1000000000000000.0)"
                      message: must be 0 to 1P
                  memory:
                    description: With policy Memory, the memory on each interface node for first chunks and recently read ones.
                    x-kubernetes-int-or-string: true
                    pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                    default: 256Mi
                    x-kubernetes-validations:
                    - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 0.0 && amount <= 1000000000000.0)"
                      message: must be 0 to 1T
                  disk:
                    description: What an interface node's disk can do.
                    type: object
                    properties:
                      bandwidth:
                        description: Bytes a second that one node can keep reading. Measured if left out.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                        x-kubernetes-validations:
                        - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 10000.0 && amount <= 1000000000000.0)"
                          message: must be 10k to 1T
                      iops:
                        description: Reads a second that one node can keep up. Measured if left out.
                        type: integer
                        format: int32
                        minimum: 1
                        maximum: 10000000
                      burstBandwidth:
                        description: Bytes a second while the volume has burst credit. Buffers fill this fast, but no viewer is admitted on it.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                        x-kubernetes-validations:
                        - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 10000.0 && amount <= 1000000000000.0)"
                          message: must be 10k to 1T
                      burstIops:
                        description: Reads a second while the volume has burst credit.
                        type: integer
                        format: int32
                        minimum: 1
                        maximum: 10000000
                      model:
                        description: Makes the disk behave as this one, by holding each read. CloudVolume is capped at bandwidth (125M) and iops (3000).
                        type: string
                        enum: [Disk1994, Disk7200, CloudVolume]
                        maxLength: 11
                      scheduler:
                        description: The order of the reads in a round.
                        type: string
                        enum: [Scan, Sstf, Satf, Greedy]
                        maxLength: 6
                        default: Scan
                      allocation:
                        description: "Where chunks lie on a modelled disk: as on the real one, anywhere, or within a bound of each strand's last."
                        type: string
                        enum: [FileSystem, Random, Strict, Adaptive]
                        maxLength: 10
                        default: FileSystem
                      maxScattering:
                        description: 'The most time from one chunk of a strand to its next. Left out: what continuous play allows.'
                        type: string
                        pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                        maxLength: 64
                        x-kubernetes-validations:
                        - rule: duration(self) >= duration('0.0s') && duration(self) <= duration('60.0s')
                          message: must be 0s to 1m
                      scrubInterval:
                        description: How often every chunk is read, in spare time, to find rot.
                        type: string
                        pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                        maxLength: 64
                        default: 168h
                        x-kubernetes-validations:
                        - rule: duration(self) >= duration('1.0s') && duration(self) <= duration('31622400.0s')
                          message: must be 1s to 8784h
                    default: {scheduler: Scan, allocation: FileSystem, scrubInterval: 168h}
                    x-kubernetes-validations:
                    - rule: self.scheduler == 'Scan' || self.scheduler == 'Sstf' || (has(self.model) && self.model != 'CloudVolume')
                      message: schedulers Satf and Greedy need to know the rotation, which a real disk hides; set model to Disk1994 or Disk7200
                    - rule: self.allocation == 'FileSystem' || (has(self.model) && self.model != 'CloudVolume')
                      message: on a real disk the file system allocates; set model to Disk1994 or Disk7200 for any other allocation
                    - rule: "!(has(self.model) && self.model != 'CloudVolume') || !(has(self.bandwidth) || has(self.iops))"
                      message: the geometry of Disk1994 and Disk7200 decides their bandwidth and iops, so leave those out
                    - rule: "!has(self.maxScattering) || self.allocation == 'Strict' || self.allocation == 'Adaptive'"
                      message: maxScattering goes with allocation Strict or Adaptive
                    - rule: '!(has(self.burstBandwidth) || has(self.burstIops)) || (has(self.bandwidth) && has(self.iops) && !has(self.model))'
                      message: burstBandwidth and burstIops need the baseline as bandwidth and iops, and no model
                  popularStreams:
                    description: How many streams must start within the window to make a title popular. It stays so down to half as many.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 100000
                    default: 10
                  popularWindow:
                    description: The window over which streams are counted.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 10m
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('1.0s') && duration(self) <= duration('86400.0s')
                      message: must be 1s to 24h
                  gangWindow:
                    description: 'Viewers who start a title within this time share one reservation. Left out: 10s, or 0s with policy None.'
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('0.0s') && duration(self) <= duration('300.0s')
                      message: must be 0s to 5m
                default: {policy: Memory, size: 10Gi, memory: 256Mi, disk: {scheduler: Scan, allocation: FileSystem, scrubInterval: 168h}, popularStreams: 10, popularWindow: 10m}
              network:
                description: The links between nodes, and toward viewers.
                type: object
                properties:
                  topology:
                    description: Tree follows the pods' hosts and zones. Mesh is a grid with XY routes.
                    type: string
                    enum: [Tree, Mesh]
                    maxLength: 4
                    default: Tree
                  linkBandwidth:
                    description: Bytes a second that a link carries in each direction.
                    x-kubernetes-int-or-string: true
                    pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                    default: 1250M
                    x-kubernetes-validations:
                    - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 10000.0 && amount <= 1000000000000.0)"
                      message: must be 10k to 1T
                  rows:
                    description: The height of the mesh.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 32
                  columns:
                    description: The width of the mesh.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 32
                  links:
                    description: Links whose bandwidth differs from linkBandwidth.
                    type: array
                    minItems: 0
                    maxItems: 1024
                    items:
                      type: object
                      required: [from, to, bandwidth]
                      properties:
                        from:
                          description: 'Where the link starts: a cell such as r0c1 on a mesh; a node, host/NAME, zone/NAME or core on a tree.'
                          type: string
                          minLength: 1
                          maxLength: 260
                        to:
                          description: Where the link ends. The way back is a link of its own.
                          type: string
                          minLength: 1
                          maxLength: 260
                        bandwidth:
                          description: Bytes a second that it carries.
                          type: string
                          pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                          maxLength: 64
                          x-kubernetes-validations:
                          - rule: "[self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 1000.0 && amount <= 1000000000000.0)"
                            message: must be 1k to 1T
                  uplink:
                    description: 'Bytes a second toward all viewers together, headers included: 125M for a gigabit. Left out: measured.'
                    x-kubernetes-int-or-string: true
                    pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                    x-kubernetes-validations:
                    - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 10000.0 && amount <= 1000000000000.0)"
                      message: must be 10k to 1T
                  sites:
                    description: Viewers who share a narrower link beyond the uplink. A viewer belongs to the first site that lists its address.
                    type: array
                    minItems: 0
                    maxItems: 64
                    items:
                      type: object
                      required: [name, addresses]
                      properties:
                        name:
                          description: Names the link in refusals, metrics and the console.
                          type: string
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          minLength: 1
                          maxLength: 63
                        addresses:
                          description: Its viewers' addresses.
                          type: array
                          minItems: 1
                          maxItems: 64
                          items:
                            type: object
                            required: [cidr]
                            properties:
                              cidr:
                                description: An address or a range, such as 10.0.0.0/8.
                                type: string
                                pattern: ^(((25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])\.){3}(25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])(/(3[0-2]|[12]?[0-9]))?|[0-9A-Fa-f]{0,4}(:[0-9A-Fa-f]{0,4}){2,7}(/(12[0-8]|1[01][0-9]|[1-9]?[0-9]))?)$
                                minLength: 2
                                maxLength: 43
                        bandwidth:
                          description: 'Bytes a second that its link carries, headers included. Left out: measured.'
                          type: string
                          pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                          maxLength: 64
                          x-kubernetes-validations:
                          - rule: "[self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 10000.0 && amount <= 1000000000000.0)"
                            message: must be 10k to 1T
                      x-kubernetes-validations:
                      - rule: self.name != 'uplink'
                        message: a site cannot be named uplink
                default: {topology: Tree, linkBandwidth: 1250M}
                x-kubernetes-validations:
                - rule: "self.topology == 'Mesh' ? has(self.rows) && has(self.columns) : !has(self.rows) && !has(self.columns)"
                  message: rows and columns go with topology Mesh, and only with it
              playback:
                description: Who may play, and how long they wait.
                type: object
                properties:
                  maxStartDelay:
                    description: The longest that a viewer waits for the first chunk; one who would wait longer is refused. A chunk that alone keeps a disk busy for long may take up to 4.5s.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 2s
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('1.0s') && duration(self) <= duration('4.5s')
                      message: must be 1s to 4.5s
                  guaranteedBitrate:
                    description: 'Each viewer reserves the best rendition that, with its sound, peaks within this many bits a second. Higher renditions come from the time that is left. Left out: the lowest rendition.'
                    x-kubernetes-int-or-string: true
                    pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                    x-kubernetes-validations:
                    - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 1.0 && amount <= 1000000000000.0)"
                      message: must be 1 to 1T
                  substituteRenditions:
                    description: Answers with the same chunk of a lower rendition when the one asked for cannot come in time, if the player is known to follow that. When off, a stream lists only the renditions that are reserved for it.
                    type: boolean
                    default: true
                  claimTimeout:
                    description: 'How long a viewer who asks for nothing keeps its place outright. Left out: silent viewers are booked at the share of them that comes back.'
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('15.0s') && duration(self) <= duration('3600.0s')
                      message: must be 15s to 1h
                  maxPause:
                    description: How long a paused viewer can still play on after its signature has expired or its title has been replaced.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 4h
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('0.0s') && duration(self) <= duration('86400.0s')
                      message: must be 0s to 24h
                  streamsPerClient:
                    description: How many streams one client address may hold while others wait; 0 for no limit. Loopback has none.
                    type: integer
                    format: int32
                    minimum: 0
                    maximum: 1000000
                    default: 100
                  trustedProxies:
                    description: Proxies whose X-Forwarded-For header names the client.
                    type: array
                    minItems: 0
                    maxItems: 256
                    items:
                      type: object
                      required: [cidr]
                      properties:
                        cidr:
                          description: An address or a range, such as 10.0.0.0/8.
                          type: string
                          pattern: ^(((25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])\.){3}(25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])(/(3[0-2]|[12]?[0-9]))?|[0-9A-Fa-f]{0,4}(:[0-9A-Fa-f]{0,4}){2,7}(/(12[0-8]|1[01][0-9]|[1-9]?[0-9]))?)$
                          minLength: 2
                          maxLength: 43
                  signing:
                    description: When set, an object plays only with a signed link, unless it is Public.
                    type: object
                    required: [secretName]
                    properties:
                      secretName:
                        description: A Secret in the same namespace. Each entry is a key, and a URL signed with any of them plays.
                        type: string
                        minLength: 1
                        maxLength: 253
                      jwt:
                        description: Also takes links that another platform has made, as JSON Web Tokens.
                        type: object
                        required: [audience]
                        properties:
                          audience:
                            description: What a token's aud claim must be.
                            type: string
                            minLength: 1
                            maxLength: 512
                          issuer:
                            description: 'What its iss claim must be. Left out: anything.'
                            type: string
                            minLength: 1
                            maxLength: 512
                          algorithm:
                            description: The one algorithm that is taken.
                            type: string
                            enum: [RS256, ES256, HS256]
                            maxLength: 5
                            default: RS256
                          secretName:
                            description: A Secret whose entries are public keys in PEM or, for HS256, shared keys of at least 32 bytes.
                            type: string
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            minLength: 1
                            maxLength: 253
                          jwksUrl:
                            description: Where the platform publishes its keys. It must be HTTPS, or on loopback.
                            type: string
                            pattern: ^(https://[^ ]+|http://(localhost|127\.0\.0\.1)(:[0-9]+)?(/[^ ]*)?)$
                            minLength: 1
                            maxLength: 2048
                        x-kubernetes-validations:
                        - rule: has(self.secretName) != has(self.jwksUrl)
                          message: give exactly one of secretName and jwksUrl
                        - rule: "!has(self.jwksUrl) || self.algorithm != 'HS256'"
                          message: a key for HS256 is secret, so give it by secretName
                  encrypt:
                    description: Encrypts HLS with AES-128 and turns DASH off. The key is served behind the same signature as the playlists.
                    type: boolean
                    default: false
                  downloads:
                    description: Serves each title as one file, at /vod/NAME/download.mp4. It is off while encrypt is on.
                    type: boolean
                    default: true
                  publicUrl:
                    description: "Where viewers reach the cluster, for links and embed codes. Left out: the ingress's host, or that of rondo up."
                    type: string
                    pattern: ^https?://[^?#"<> ]+$
                    minLength: 1
                    maxLength: 512
                  logClientAddresses:
                    description: Puts each viewer's address in the record of its stream.
                    type: boolean
                    default: false
                default: {maxStartDelay: 2s, substituteRenditions: true, maxPause: 4h, streamsPerClient: 100, encrypt: false, downloads: true, logClientAddresses: false}
              records:
                description: Who watched what, and who changed what.
                type: object
                properties:
                  keepFor:
                    description: How long the records of views and of changes are kept. With 0s there are none.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 4320h
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('0.0s') && duration(self) <= duration('315360000.0s')
                      message: must be 0s to 87600h
                  size:
                    description: The size of their claim. A million views take about 1 GB. To change it later, edit the claim. Kubernetes only.
                    x-kubernetes-int-or-string: true
                    pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                    default: 2Gi
                    x-kubernetes-validations:
                    - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 1000000.0 && amount <= 1000000000000000.0)"
                      message: must be 1M to 1P
                  storageClassName:
                    description: 'Its StorageClass. Left out: the default class. Kubernetes only.'
                    type: string
                    minLength: 1
                    maxLength: 253
                  podTemplate:
                    description: Merged over the pod that the operator builds, whose container is named rondo. Lists of named items merge by name. Kubernetes only.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                default: {keepFor: 4320h, size: 2Gi}
              deletion:
                description: How long data outlives its object.
                type: object
                properties:
                  keepFor:
                    description: How long the data of an object that was taken out of the manifests of rondo up is kept, for it to adopt if it returns. A version whose local file was replaced is kept as long.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 168h
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('0.0s') && duration(self) <= duration('31536000.0s')
                      message: must be 0s to 8760h
                  keepDeleted:
                    description: Whether kubectl delete and rondo remove keep an object's data for that long too, instead of deleting it at once. Every replaced video is then kept as well.
                    type: boolean
                    default: false
                default: {keepFor: 168h, keepDeleted: false}
              archive:
                description: A bucket that keeps a copy of every title, so that the library can be larger than the disks and outlive them.
                type: object
                required: [s3]
                properties:
                  s3:
                    description: Where the titles are kept.
                    type: object
                    required: [bucket]
                    properties:
                      bucket:
                        description: The bucket's name.
                        type: string
                        pattern: ^[A-Za-z0-9][-A-Za-z0-9._]*$
                        minLength: 3
                        maxLength: 255
                      prefix:
                        description: 'The folder in the bucket that this cluster has to itself. Left out: the whole bucket.'
                        type: string
                        pattern: ^[-A-Za-z0-9._/]*$
                        minLength: 0
                        maxLength: 512
                      region:
                        description: "The bucket's region. Left out: us-east-1."
                        type: string
                        pattern: ^[-a-z0-9]+$
                        minLength: 1
                        maxLength: 63
                      endpoint:
                        description: 'The address of compatible storage, such as http://store:9000. Left out: Amazon S3.'
                        type: string
                        pattern: ^https?://[^?#@]+$
                        minLength: 1
                        maxLength: 1024
                  credentialsSecret:
                    description: "A Secret in the same namespace with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. Left out: the storage pods' role."
                    type: string
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    minLength: 1
                    maxLength: 253
                  diskShare:
                    description: When a disk is fuller than this share, the least wanted archived titles leave it. The rest is room for recalls.
                    type: number
                    minimum: 0.01
                    maximum: 1
                    default: 0.7
                  coldStart:
                    description: 'When a viewer of a title that is not on the disks is let in: once its recall is safely ahead, or once it has ended.'
                    type: string
                    enum: [WhenAhead, WhenWhole]
                    maxLength: 9
                    default: WhenAhead
                  keepDeletedFor:
                    description: How long the bucket keeps a version after its object is deleted or a newer version is archived.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 168h
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('0.0s') && duration(self) <= duration('315360000.0s')
                      message: must be 0s to 87600h
                  takeOverFrom:
                    description: The id of the cluster that wrote to this prefix before, as the Archived condition gives it. That one then only reads.
                    type: string
                    minLength: 1
                    maxLength: 100
              api:
                description: Tokens for the publishing API, beside the admin token that every cluster has, and a volume for uploads.
                type: object
                properties:
                  tokensSecret:
                    description: A Secret in the same namespace. Each entry is a token of at least 16 characters, which may change objects.
                    type: string
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    minLength: 1
                    maxLength: 253
                  readOnlyTokensSecret:
                    description: A Secret with tokens that may only read.
                    type: string
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    minLength: 1
                    maxLength: 253
                  signIn:
                    description: Lets people sign in to the console with OpenID Connect.
                    type: object
                    required: [issuer, clientId]
                    properties:
                      issuer:
                        description: The OpenID Connect provider. It must be HTTPS, or on loopback.
                        type: string
                        pattern: ^(https://[^ ]+|http://(localhost|127\.0\.0\.1)(:[0-9]+)?(/[^ ]*)?)$
                        minLength: 1
                        maxLength: 2048
                      clientId:
                        description: The name under which the provider knows the console.
                        type: string
                        minLength: 1
                        maxLength: 512
                      secretName:
                        description: 'A Secret with the entry clientSecret. Left out: a public client.'
                        type: string
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        minLength: 1
                        maxLength: 253
                      scopes:
                        description: Scopes to ask for, beside openid, profile and email.
                        type: array
                        minItems: 0
                        maxItems: 16
                        items:
                          type: string
                      claim:
                        description: The claim that decides what a person may do.
                        type: string
                        minLength: 1
                        maxLength: 256
                        default: groups
                      readers:
                        description: Values of that claim which may read.
                        type: array
                        minItems: 1
                        maxItems: 256
                        items:
                          type: string
                      writers:
                        description: Values of that claim which may change things too.
                        type: array
                        minItems: 1
                        maxItems: 256
                        items:
                          type: string
                      consoleUrl:
                        description: 'Where people reach the console. The provider sends them back to /signed-in there. Left out: the address that they used.'
                        type: string
                        pattern: ^https?://[^?#"<> ]+$
                        minLength: 1
                        maxLength: 512
                    x-kubernetes-validations:
                    - rule: has(self.readers) || has(self.writers)
                      message: give readers or writers, or nobody can sign in
                  sourceSecrets:
                    description: "The Secrets that those tokens may name as a source's credentials. Left out: none."
                    type: array
                    minItems: 0
                    maxItems: 64
                    items:
                      type: string
                  uploads:
                    description: The volume that holds uploaded files for as long as their objects need them. Kubernetes only.
                    type: object
                    properties:
                      size:
                        description: The size of its claim. To change it later, edit the claim.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                        default: 20Gi
                        x-kubernetes-validations:
                        - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 1000000.0 && amount <= 1000000000000000.0)"
                          message: must be 1M to 1P
                      storageClassName:
                        description: 'Its StorageClass. Left out: the default class.'
                        type: string
                        minLength: 1
                        maxLength: 253
                      podTemplate:
                        description: Merged over the pod that the operator builds, whose container is named rondo. Lists of named items merge by name. Kubernetes only.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
              webhook:
                description: Where to say that an object has become Ready or Failed.
                type: object
                required: [url, secretName]
                properties:
                  url:
                    description: Gets a POST for each notice, signed as the Standard Webhooks specification says.
                    type: string
                    pattern: ^https?://.+
                    minLength: 1
                    maxLength: 2048
                  secretName:
                    description: A Secret in the same namespace. Each entry is a key, and each notice is signed with all of them.
                    type: string
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    minLength: 1
                    maxLength: 253
              autoscaling:
                description: Adds nodes when reservations run high or space runs low. Kubernetes only.
                type: object
                properties:
                  interface:
                    description: Scales interface nodes up and down, never below interface.replicas.
                    type: object
                    required: [maxReplicas]
                    properties:
                      maxReplicas:
                        description: The most nodes to scale to.
                        type: integer
                        format: int32
                        minimum: 1
                        maximum: 256
                      targetUtilization:
                        description: The reserved share of the average node that scaling aims to stay under.
                        type: number
                        minimum: 0.1
                        maximum: 0.95
                        default: 0.7
                  storage:
                    description: Scales storage nodes up from storage.replicas, and never down. It implies layout.rebalance Automatic.
                    type: object
                    required: [maxReplicas]
                    properties:
                      maxReplicas:
                        description: The most nodes to scale to.
                        type: integer
                        format: int32
                        minimum: 1
                        maximum: 256
                      targetUtilization:
                        description: The reserved share of the average node that scaling aims to stay under.
                        type: number
                        minimum: 0.1
                        maximum: 0.95
                        default: 0.7
                  scaleUpAfter:
                    description: How long reservations must stay above the target before nodes are added. Refusals do not wait for it.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 15s
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('0.0s') && duration(self) <= duration('3600.0s')
                      message: must be 0s to 1h
                  scaleDownAfter:
                    description: How long fewer interface nodes must have been enough before any are removed.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 5m
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('5.0s') && duration(self) <= duration('86400.0s')
                      message: must be 5s to 24h
              image:
                description: "The image of the nodes and of ingest. Left out: the operator's own, so they upgrade with it. Kubernetes only."
                type: string
                minLength: 1
                maxLength: 512
              ingest:
                description: The processes or Jobs that ingest objects.
                type: object
                properties:
                  parallelism:
                    description: 'How many spans of one title are encoded at once. Left out: 2 pods on Kubernetes, and otherwise a span a core, up to 8.'
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 256
                  podTemplate:
                    description: Merged over the pod that the operator builds, whose container is named rondo. Lists of named items merge by name. Kubernetes only.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
              live:
                description: 'A pod that takes live feeds, with a Service of its own. Kubernetes only: rondo up always takes them.'
                type: object
                properties:
                  serviceType:
                    description: The type of the Service CLUSTER-live, which senders reach.
                    type: string
                    enum: [ClusterIP, NodePort, LoadBalancer]
                    maxLength: 12
                    default: ClusterIP
                  annotations:
                    description: Annotations for that Service.
                    type: object
                    minProperties: 0
                    maxProperties: 64
                    additionalProperties:
                      type: string
                  publicHost:
                    description: "The host in the addresses that senders are given. Left out: the Service's name inside Kubernetes."
                    type: string
                    pattern: ^[A-Za-z0-9.-]{1,253}$
                  podTemplate:
                    description: Merged over the pod that the operator builds, whose container is named rondo. Lists of named items merge by name. Kubernetes only.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
              service:
                description: The Service that viewers reach, which has the cluster's name. Kubernetes only.
                type: object
                properties:
                  type:
                    description: The Service's type.
                    type: string
                    enum: [ClusterIP, NodePort, LoadBalancer]
                    maxLength: 12
                    default: ClusterIP
                  port:
                    description: The port that viewers connect to.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 65535
                    default: 8080
                  nodePort:
                    description: 'The port on every host. Left out: Kubernetes picks one.'
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 65535
                  externalTrafficPolicy:
                    description: Local keeps viewers' own addresses, which the per-client limit goes by.
                    type: string
                    enum: [Cluster, Local]
                    maxLength: 7
                  loadBalancerClass:
                    description: Which load balancer implementation to use.
                    type: string
                    minLength: 1
                    maxLength: 317
                  loadBalancerSourceRanges:
                    description: The address ranges that the load balancer lets in.
                    type: array
                    minItems: 0
                    maxItems: 64
                    items:
                      type: string
                  annotations:
                    description: Annotations for the Service.
                    type: object
                    minProperties: 0
                    maxProperties: 64
                    additionalProperties:
                      type: string
                default: {type: ClusterIP, port: 8080}
                x-kubernetes-validations:
                - rule: self.type != 'ClusterIP' || !has(self.nodePort) && !has(self.externalTrafficPolicy)
                  message: nodePort and externalTrafficPolicy need type NodePort or LoadBalancer
                - rule: self.type == 'LoadBalancer' || !has(self.loadBalancerClass) && !has(self.loadBalancerSourceRanges)
                  message: loadBalancerClass and loadBalancerSourceRanges need type LoadBalancer
              ingress:
                description: An Ingress in front of that Service. Kubernetes only.
                type: object
                required: [host]
                properties:
                  host:
                    description: The host name that viewers use.
                    type: string
                    minLength: 1
                    maxLength: 253
                  className:
                    description: 'The IngressClass. Left out: the default class.'
                    type: string
                    minLength: 1
                    maxLength: 253
                  tlsSecretName:
                    description: "The Secret with the host's certificate. Left out: plain HTTP."
                    type: string
                    minLength: 1
                    maxLength: 253
                  annotations:
                    description: Annotations for the Ingress.
                    type: object
                    minProperties: 0
                    maxProperties: 64
                    additionalProperties:
                      type: string
              networkPolicy:
                description: A NetworkPolicy that leaves only the viewer port open to all. Kubernetes only.
                type: object
                properties:
                  adminNamespaces:
                    description: Namespaces besides the cluster's own that may reach the admin port, such as that of Prometheus.
                    type: array
                    minItems: 0
                    maxItems: 32
                    items:
                      type: string
            default: {storage: {replicas: 4, size: 100Gi, disk: {scheduler: Scan, allocation: FileSystem, scrubInterval: 168h}, rebuildAfter: 10m, claimRetention: Keep}, interface: {replicas: 2, serving: {buffer: 1Gi, bandwidth: 400M, requests: 5000}}, manager: {replicas: 1}, layout: {stagger: 1, overlap: 1, chunkDuration: 2s, rebalance: Manual}, admission: {policy: Vector, failuresToTolerate: 0, readAhead: 5s, headroom: 0.03, vodShare: 0}, cache: {policy: Memory, size: 10Gi, memory: 256Mi, disk: {scheduler: Scan, allocation: FileSystem, scrubInterval: 168h}, popularStreams: 10, popularWindow: 10m}, network: {topology: Tree, linkBandwidth: 1250M}, playback: {maxStartDelay: 2s, substituteRenditions: true, maxPause: 4h, streamsPerClient: 100, encrypt: false, downloads: true, logClientAddresses: false}, records: {keepFor: 4320h, size: 2Gi}, deletion: {keepFor: 168h, keepDeleted: false}, service: {type: ClusterIP, port: 8080}}
            x-kubernetes-validations:
            - rule: '!has(self.layout.stripeFactor) || self.layout.stripeFactor <= self.storage.replicas'
              message: layout.stripeFactor must not exceed storage.replicas
            - rule: '!has(self.layout.copies) || self.layout.copies <= self.storage.replicas'
              message: layout.copies must not exceed storage.replicas
            - rule: '!has(self.network.rows) || !has(self.network.columns) || self.network.rows * self.network.columns >= self.storage.replicas + self.interface.replicas + self.manager.replicas'
              message: 'the mesh needs a place for every node: rows times columns must be at least the sum of the replicas'
          status:
            type: object
            properties:
              observedGeneration:
                description: The generation of the spec that this status describes.
                type: integer
                format: int64
              storage:
                description: The storage nodes.
                type: object
                properties:
                  replicas:
                    description: How many nodes run, counting those that are draining.
                    type: integer
                    format: int32
                  desired:
                    description: How many nodes should run.
                    type: integer
                    format: int32
                  ready:
                    description: How many nodes are ready.
                    type: integer
                    format: int32
                  updated:
                    description: How many nodes run the current image and pod template.
                    type: integer
                    format: int32
                  autoscaled:
                    description: The count that autoscaling chose. It is kept here because the operator never writes to a spec.
                    type: integer
                    format: int32
                  selector:
                    description: The label selector of the nodes' pods.
                    type: string
              interface:
                description: The interface nodes.
                type: object
                properties:
                  replicas:
                    description: How many nodes run, counting those that are draining.
                    type: integer
                    format: int32
                  desired:
                    description: How many nodes should run.
                    type: integer
                    format: int32
                  ready:
                    description: How many nodes are ready.
                    type: integer
                    format: int32
                  updated:
                    description: How many nodes run the current image and pod template.
                    type: integer
                    format: int32
                  autoscaled:
                    description: The count that autoscaling chose. It is kept here because the operator never writes to a spec.
                    type: integer
                    format: int32
                  selector:
                    description: The label selector of the nodes' pods.
                    type: string
              manager:
                description: The managers.
                type: object
                properties:
                  replicas:
                    description: How many nodes run, counting those that are draining.
                    type: integer
                    format: int32
                  desired:
                    description: How many nodes should run.
                    type: integer
                    format: int32
                  ready:
                    description: How many nodes are ready.
                    type: integer
                    format: int32
                  updated:
                    description: How many nodes run the current image and pod template.
                    type: integer
                    format: int32
                  autoscaled:
                    description: The count that autoscaling chose. It is kept here because the operator never writes to a spec.
                    type: integer
                    format: int32
                  selector:
                    description: The label selector of the nodes' pods.
                    type: string
              objects:
                description: How many objects the cluster has.
                type: integer
                format: int32
              degradedObjects:
                description: How many of them lack a copy of some chunk.
                type: integer
                format: int32
              unclaimed:
                description: The first 20 names that have stored data but no MediaObject. An object of that name and source adopts the data.
                type: array
                items:
                  type: string
              objectsWithoutRoom:
                description: How many objects cannot be stored, repaired or moved for want of space.
                type: integer
                format: int32
              deletions:
                description: 'Up to 2,000 objects that are gone while their data is not: it is in its grace, on a node that is away, or in a bucket that has not been told yet.'
                type: array
                items:
                  type: object
                  properties:
                    name:
                      description: The name that the object had.
                      type: string
                    after:
                      description: When its data is deleted; left out, as soon as it can be. Until then, an object of that name and source adopts it.
                      type: string
                      format: date-time
                    inArchive:
                      description: True when this is about the bucket, which has yet to be told. Otherwise it is about the disks.
                      type: boolean
                    versions:
                      description: 'The versions to delete. Earlier ones that belong to nothing else go too. Left out: all of that name.'
                      type: array
                      items:
                        type: string
                    id:
                      description: The identity that the object had. An object of that name and source gets it back.
                      type: string
                    source:
                      description: Identifies that source.
                      type: string
                    views:
                      description: The views that the object had.
                      type: integer
                      format: int64
              measuredLinks:
                description: The bytes a second of media that each undeclared link toward viewers was found to carry.
                type: array
                items:
                  type: object
                  properties:
                    name:
                      description: uplink, or the name of a site.
                      type: string
                    bytesPerSecond:
                      description: What is counted on.
                      type: integer
                      format: int64
              conditions:
                description: Ready, DataWhole, NodesHealthy, Progressing, Reconciled, SpecSound, DrainHeld, VolumesSized and ScalingLimited.
                type: array
                items:
                  type: object
                  properties:
                    lastTransitionTime:
                      type: string
                      format: date-time
                    message:
                      type: string
                    observedGeneration:
                      type: integer
                      format: int64
                    reason:
                      type: string
                    status:
                      type: string
                    type:
                      type: string
            default: {observedGeneration: 0}
        x-kubernetes-validations:
        - rule: size(self.metadata.name) <= 40 && self.metadata.name.matches('^[a-z][^.]*$')
          message: the name must start with a letter, have no dots and be at most 40 characters, because Services and pods are named after it
