# Generated from src/Api by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: mediaobjects.rondo.media
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: rondo.media
  scope: Namespaced
  names:
    kind: MediaObject
    plural: mediaobjects
    singular: mediaobject
    shortNames:
    - mob
    categories:
    - rondo
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Cluster
      type: string
      jsonPath: .spec.cluster
      priority: 0
    - name: Phase
      type: string
      jsonPath: .status.phase
      priority: 0
    - name: Complete
      type: string
      jsonPath: .status.conditions[?(@.type=='Complete')].status
      priority: 1
    - name: Stripe
      type: integer
      jsonPath: .status.placement.stripeFactor
      priority: 0
    - name: Copies
      type: integer
      jsonPath: .status.placement.copies
      priority: 0
    - name: Message
      type: string
      jsonPath: .status.message
      priority: 1
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
      priority: 0
    schema:
      openAPIV3Schema:
        description: A title that a MediaCluster stores and serves.
        type: object
        required: [spec]
        properties:
          apiVersion:
            type: string
          kind:
            type: string
          metadata:
            type: object
          spec:
            type: object
            required: [cluster]
            properties:
              cluster:
                description: The MediaCluster, in the same namespace, that stores and serves the object.
                type: string
                minLength: 1
                maxLength: 63
                x-kubernetes-validations:
                - rule: self == oldSelf
                  message: cannot be changed; create another object instead
              title:
                description: "The name that people see, in any script. Changing it ingests nothing. Left out: the source file's own name."
                type: string
                minLength: 1
                maxLength: 300
                x-kubernetes-validations:
                - rule: self.matches('[^\t\n\r   -​ 　]')
                  message: must have more than spaces
              collection:
                description: Where it belongs in the library, as a path such as Physics/2024.
                type: string
                minLength: 1
                maxLength: 1000
              description:
                description: What it is about, as plain text.
                type: string
                minLength: 0
                maxLength: 5000
              tags:
                description: Words to find it by.
                type: array
                minItems: 0
                maxItems: 64
                items:
                  type: string
              visibility:
                description: 'Public plays with no signature. Left out: Signed if the cluster signs, or if it is a rope with a Signed part.'
                type: string
                enum: [Public, Signed]
                maxLength: 6
              source:
                description: 'Where the media comes from: a file, or the .m3u8 or .mpd of a package. A change ingests a new version.'
                type: object
                properties:
                  url:
                    description: An HTTP or HTTPS address.
                    type: string
                    pattern: ^https?://.+
                    minLength: 1
                    maxLength: 4096
                  s3:
                    description: An object in S3 or compatible storage.
                    type: object
                    required: [bucket, key]
                    properties:
                      bucket:
                        description: The bucket's name.
                        type: string
                        pattern: ^[A-Za-z0-9][-A-Za-z0-9._]*$
                        minLength: 3
                        maxLength: 255
                      key:
                        description: The object's key.
                        type: string
                        minLength: 1
                        maxLength: 1024
                      region:
                        description: "The bucket's region. Left out: us-east-1."
                        type: string
                        pattern: ^[-a-z0-9]+$
                        minLength: 1
                        maxLength: 63
                      endpoint:
                        description: 'The address of compatible storage, such as http://minio:9000. Left out: Amazon S3.'
                        type: string
                        pattern: ^https?://[^?#@]+$
                        minLength: 1
                        maxLength: 1024
                  claim:
                    description: A file on a PersistentVolumeClaim in the same namespace.
                    type: object
                    required: [name, path]
                    properties:
                      name:
                        description: The claim's name.
                        type: string
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        minLength: 1
                        maxLength: 253
                      path:
                        description: The file's path from the root of the volume.
                        type: string
                        pattern: ^[^\x00]*$
                        minLength: 1
                        maxLength: 4096
                  path:
                    description: A local file, relative to the manifest. Only under rondo up.
                    type: string
                    pattern: ^[^\x00]*$
                    minLength: 1
                    maxLength: 4096
                  upload:
                    description: The id of a finished upload, which ends its address. The file is deleted when no object or stored version needs it.
                    type: string
                    pattern: ^[0-9a-f]{32}$
                    minLength: 32
                    maxLength: 32
                  fileName:
                    description: What the uploaded file was called. The API fills it in from the upload.
                    type: string
                    minLength: 1
                    maxLength: 255
                  headers:
                    description: Request headers for the url. A redirect to another origin does not get them.
                    type: array
                    minItems: 0
                    maxItems: 16
                    items:
                      type: object
                      required: [name]
                      properties:
                        name:
                          description: The header's name.
                          type: string
                          pattern: ^[-A-Za-z0-9_.]+$
                          minLength: 1
                          maxLength: 128
                        value:
                          description: The value, when it is no secret.
                          type: string
                          minLength: 0
                          maxLength: 4096
                        secretKeyRef:
                          description: The key of a Secret, in the same namespace, that holds the value.
                          type: object
                          required: [name, key]
                          properties:
                            name:
                              description: The Secret's name.
                              type: string
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                              minLength: 1
                              maxLength: 253
                            key:
                              description: The key within it.
                              type: string
                              pattern: ^[-._A-Za-z0-9]+$
                              minLength: 1
                              maxLength: 253
                      x-kubernetes-validations:
                      - rule: has(self.value) != has(self.secretKeyRef)
                        message: give exactly one of value and secretKeyRef
                  credentialsSecret:
                    description: A Secret in the same namespace. For a url it holds username and password, or token; for s3, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and optionally AWS_SESSION_TOKEN.
                    type: string
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    minLength: 1
                    maxLength: 253
                  caBundle:
                    description: Certificates in PEM form of private authorities, trusted for this source beside the system's.
                    type: string
                    minLength: 1
                    maxLength: 16384
                  proxy:
                    description: An HTTP proxy to fetch through, such as http://proxy:3128.
                    type: string
                    pattern: ^https?://[^?#]+$
                    minLength: 1
                    maxLength: 1024
                x-kubernetes-validations:
                - rule: '(has(self.url) ? 1 : 0) + (has(self.s3) ? 1 : 0) + (has(self.claim) ? 1 : 0) + (has(self.path) ? 1 : 0) + (has(self.upload) ? 1 : 0) == 1'
                  message: give exactly one of url, s3, claim, path and upload
                - rule: '!has(self.fileName) || has(self.upload)'
                  message: fileName goes with an upload
                - rule: '!has(self.headers) || has(self.url)'
                  message: headers go with a url
                - rule: '!has(self.credentialsSecret) || has(self.url) || has(self.s3)'
                  message: credentialsSecret goes with a url or s3
                - rule: '!(has(self.caBundle) || has(self.proxy)) || has(self.url) || has(self.s3)'
                  message: caBundle and proxy go with a url or s3
              rope:
                description: Composes the object from other objects, with no data copied.
                type: object
                required: [parts]
                properties:
                  parts:
                    description: What plays, in order. Where pictures overlap the later part shows; sounds that overlap become alternatives.
                    type: array
                    minItems: 1
                    maxItems: 256
                    items:
                      type: object
                      required: [object]
                      properties:
                        object:
                          description: A MediaObject of the same cluster, which may itself be a rope.
                          type: string
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          minLength: 1
                          maxLength: 253
                        strands:
                          description: 'Which kinds of strand to take. Left out: all.'
                          type: array
                          minItems: 1
                          maxItems: 3
                          items:
                            type: string
                            enum: [Video, Audio, Text]
                            maxLength: 5
                        onlyLanguage:
                          description: Takes only the audio and subtitles that have this BCP 47 tag.
                          type: string
                          pattern: ^[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*$
                          minLength: 2
                          maxLength: 35
                        start:
                          description: 'Where in the object the part starts. Left out: at its beginning.'
                          type: string
                          pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                          maxLength: 64
                        end:
                          description: 'Where in the object the part ends. Left out: at its end.'
                          type: string
                          pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                          maxLength: 64
                        offset:
                          description: 'When in the rope the part starts. Left out: when the previous part ends.'
                          type: string
                          pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                          maxLength: 64
                        language:
                          description: The BCP 47 tag that the part's audio and subtitles get in the rope, such as that of a dub.
                          type: string
                          pattern: ^[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*$
                          minLength: 2
                          maxLength: 35
                        name:
                          description: What a player's menu calls the part's audio and subtitles.
                          type: string
                          minLength: 1
                          maxLength: 100
              live:
                description: Takes a feed, plays it live and keeps the recording.
                type: object
                properties:
                  pull:
                    description: 'An RTSP, SRT or HLS address to fetch the feed from. Left out: a sender pushes it.'
                    type: string
                    pattern: ^(rtsp|srt|https?)://[^ ]+$
                    minLength: 1
                    maxLength: 4096
                  maxBitrate:
                    description: The most bits a second that the sender sends, picture and sound together. Viewers are booked at this rate.
                    x-kubernetes-int-or-string: true
                    pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                    default: 6M
                    x-kubernetes-validations:
                    - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 300000.0 && amount <= 100000000.0)"
                      message: must be 300k to 100M
                  window:
                    description: How far viewers can rewind while it is live.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 4h
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('30.0s') && duration(self) <= duration('86400.0s')
                      message: must be 30s to 24h
                  record:
                    description: Whether it is kept as a title. If not, what leaves the window is deleted. It is read when a broadcast begins.
                    type: boolean
                    default: true
                  reconnectFor:
                    description: How long a sender that has stopped may take to return. After that the broadcast ends.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    default: 10m
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('5.0s') && duration(self) <= duration('86400.0s')
                      message: must be 5s to 24h
                  keyRevision:
                    description: Each new value gives the object another key, and cuts off a sender that has the old one.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 1000000
                    default: 1
                  take:
                    description: Each new value has the object wait for another broadcast, whose recording replaces the one that it has.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 1000000
                    default: 1
              premiere:
                description: Plays the stored title or the rope as if it were live, from a set time.
                type: object
                required: [at]
                properties:
                  at:
                    description: When it starts, such as 2027-06-01T10:00:00Z. No part can be fetched before its time.
                    type: string
                    format: date-time
                  repeat:
                    description: Starts it again each time that it ends, as a channel.
                    type: boolean
                    default: false
              layout:
                description: Overrides the cluster's layout.
                type: object
                properties:
                  stripeFactor:
                    description: How many nodes the video is striped over.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 256
                  stagger:
                    description: How many nodes further on each cycle of chunks starts.
                    type: integer
                    format: int32
                    minimum: 0
                    maximum: 255
                  copies:
                    description: How many nodes hold each chunk.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 4
                  chunkDuration:
                    description: The shortest chunk that ingest cuts.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                    x-kubernetes-validations:
                    - rule: duration(self) >= duration('0.5s') && duration(self) <= duration('12.0s')
                      message: must be 0.5s to 12s
                  ladder:
                    description: 'The smaller renditions: None, one with Floor, or up to four with Auto. A change needs no source.'
                    type: string
                    enum: [None, Floor, Auto]
                    maxLength: 5
              renditions:
                description: A bitrate ladder to encode, as H.264 with aligned chunks, in place of the source's picture.
                type: array
                minItems: 0
                maxItems: 8
                items:
                  type: object
                  required: [height]
                  properties:
                    height:
                      description: The picture's short side in pixels. A smaller source is not enlarged.
                      type: integer
                      format: int32
                      minimum: 64
                      maximum: 4320
                    bitrate:
                      description: "The picture's average bits a second, such as 2500k. Left out: whatever keeps the quality constant."
                      x-kubernetes-int-or-string: true
                      pattern: ^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                      x-kubernetes-validations:
                      - rule: "[type(self) == int ? double(self) : self.endsWith('i') ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0 : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0) : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P') ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6 : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)].all(amount, amount >= 16000.0 && amount <= 80000000.0)"
                        message: must be 16k to 80M
              readyRenditions:
                description: Files that hold the source's picture at other sizes, with keyframes at the same moments. They are not encoded.
                type: array
                minItems: 0
                maxItems: 7
                items:
                  type: object
                  properties:
                    url:
                      description: An HTTP or HTTPS address.
                      type: string
                      pattern: ^https?://.+
                      minLength: 1
                      maxLength: 4096
                    s3:
                      description: An object in S3 or compatible storage.
                      type: object
                      required: [bucket, key]
                      properties:
                        bucket:
                          description: The bucket's name.
                          type: string
                          pattern: ^[A-Za-z0-9][-A-Za-z0-9._]*$
                          minLength: 3
                          maxLength: 255
                        key:
                          description: The object's key.
                          type: string
                          minLength: 1
                          maxLength: 1024
                        region:
                          description: "The bucket's region. Left out: us-east-1."
                          type: string
                          pattern: ^[-a-z0-9]+$
                          minLength: 1
                          maxLength: 63
                        endpoint:
                          description: 'The address of compatible storage, such as http://minio:9000. Left out: Amazon S3.'
                          type: string
                          pattern: ^https?://[^?#@]+$
                          minLength: 1
                          maxLength: 1024
                    claim:
                      description: A file on a PersistentVolumeClaim in the same namespace.
                      type: object
                      required: [name, path]
                      properties:
                        name:
                          description: The claim's name.
                          type: string
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          minLength: 1
                          maxLength: 253
                        path:
                          description: The file's path from the root of the volume.
                          type: string
                          pattern: ^[^\x00]*$
                          minLength: 1
                          maxLength: 4096
                    path:
                      description: A local file, relative to the manifest. Only under rondo up.
                      type: string
                      pattern: ^[^\x00]*$
                      minLength: 1
                      maxLength: 4096
                    upload:
                      description: The id of a finished upload, which ends its address. The file is deleted when no object or stored version needs it.
                      type: string
                      pattern: ^[0-9a-f]{32}$
                      minLength: 32
                      maxLength: 32
                    fileName:
                      description: What the uploaded file was called. The API fills it in from the upload.
                      type: string
                      minLength: 1
                      maxLength: 255
                    headers:
                      description: Request headers for the url. A redirect to another origin does not get them.
                      type: array
                      minItems: 0
                      maxItems: 16
                      items:
                        type: object
                        required: [name]
                        properties:
                          name:
                            description: The header's name.
                            type: string
                            pattern: ^[-A-Za-z0-9_.]+$
                            minLength: 1
                            maxLength: 128
                          value:
                            description: The value, when it is no secret.
                            type: string
                            minLength: 0
                            maxLength: 4096
                          secretKeyRef:
                            description: The key of a Secret, in the same namespace, that holds the value.
                            type: object
                            required: [name, key]
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                minLength: 1
                                maxLength: 253
                              key:
                                description: The key within it.
                                type: string
                                pattern: ^[-._A-Za-z0-9]+$
                                minLength: 1
                                maxLength: 253
                        x-kubernetes-validations:
                        - rule: has(self.value) != has(self.secretKeyRef)
                          message: give exactly one of value and secretKeyRef
                    credentialsSecret:
                      description: A Secret in the same namespace. For a url it holds username and password, or token; for s3, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and optionally AWS_SESSION_TOKEN.
                      type: string
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      minLength: 1
                      maxLength: 253
                    caBundle:
                      description: Certificates in PEM form of private authorities, trusted for this source beside the system's.
                      type: string
                      minLength: 1
                      maxLength: 16384
                    proxy:
                      description: An HTTP proxy to fetch through, such as http://proxy:3128.
                      type: string
                      pattern: ^https?://[^?#]+$
                      minLength: 1
                      maxLength: 1024
                  x-kubernetes-validations:
                  - rule: '(has(self.url) ? 1 : 0) + (has(self.s3) ? 1 : 0) + (has(self.claim) ? 1 : 0) + (has(self.path) ? 1 : 0) + (has(self.upload) ? 1 : 0) == 1'
                    message: give exactly one of url, s3, claim, path and upload
                  - rule: '!has(self.fileName) || has(self.upload)'
                    message: fileName goes with an upload
                  - rule: '!has(self.headers) || has(self.url)'
                    message: headers go with a url
                  - rule: '!has(self.credentialsSecret) || has(self.url) || has(self.s3)'
                    message: credentialsSecret goes with a url or s3
                  - rule: '!(has(self.caBundle) || has(self.proxy)) || has(self.url) || has(self.s3)'
                    message: caBundle and proxy go with a url or s3
              pictureIndex:
                description: "The number of the source's picture track, as ffprobe gives it. It also picks a transport stream's programme. Left out: the default picture, or else the first."
                type: integer
                format: int32
                minimum: 0
                maximum: 1000
              decodeAll:
                description: Decodes all of a copied source to look for damage before it is Ready, and not only before it is Complete.
                type: boolean
              ingestPriority:
                description: 'Its turn among the objects that wait to be ingested or finished. Left out: Normal.'
                type: string
                enum: [Bulk, Normal, Urgent]
                maxLength: 6
              tracks:
                description: Names, roles and defaults for sound and subtitle tracks, and tracks to drop. Players list them in this order.
                type: array
                minItems: 0
                maxItems: 96
                items:
                  type: object
                  required: [match]
                  properties:
                    match:
                      description: Which tracks this is about. The first entry that matches a track decides.
                      type: object
                      required: [kind]
                      properties:
                        kind:
                          description: Sound or subtitles. With nothing else given, every such track matches.
                          type: string
                          enum: [Audio, Text]
                          maxLength: 5
                        language:
                          description: The track's language in status.strands. pt also matches pt-BR.
                          type: string
                          pattern: ^[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*$
                          minLength: 2
                          maxLength: 35
                        name:
                          description: The track's name in status.strands.
                          type: string
                          minLength: 1
                          maxLength: 110
                        sourceIndex:
                          description: The track's number in the source, as ffprobe and status.strands give it.
                          type: integer
                          format: int32
                          minimum: 0
                          maximum: 1000
                    name:
                      description: What a player's menu shows.
                      type: string
                      minLength: 1
                      maxLength: 100
                    language:
                      description: A BCP 47 language tag, in place of the source's.
                      type: string
                      pattern: ^[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*$
                      minLength: 2
                      maxLength: 35
                    role:
                      description: Forced subtitles translate what is said in another language. Captions are for the deaf and hard of hearing (SDH). A Description tells what is in the picture.
                      type: string
                      enum: [Normal, Forced, Captions, Description, Commentary]
                      maxLength: 11
                    default: {description: 'Players start with this track. Left out: the first sound that is Normal, and no subtitles.', type: boolean}
                    drop:
                      description: The track is not stored. Unlike the other settings here, a change ingests a new version.
                      type: boolean
                  x-kubernetes-validations:
                  - rule: "!has(self.role) || self.match.kind == 'Text' || !(self.role in ['Forced', 'Captions'])"
                    message: Forced and Captions are roles of Text
              subtitles:
                description: Subtitle files to add to those in the source.
                type: array
                minItems: 0
                maxItems: 32
                items:
                  type: object
                  required: [source]
                  properties:
                    source:
                      description: Where the SRT, WebVTT, ASS or TTML file comes from.
                      type: object
                      properties:
                        url:
                          description: An HTTP or HTTPS address.
                          type: string
                          pattern: ^https?://.+
                          minLength: 1
                          maxLength: 4096
                        s3:
                          description: An object in S3 or compatible storage.
                          type: object
                          required: [bucket, key]
                          properties:
                            bucket:
                              description: The bucket's name.
                              type: string
                              pattern: ^[A-Za-z0-9][-A-Za-z0-9._]*$
                              minLength: 3
                              maxLength: 255
                            key:
                              description: The object's key.
                              type: string
                              minLength: 1
                              maxLength: 1024
                            region:
                              description: "The bucket's region. Left out: us-east-1."
                              type: string
                              pattern: ^[-a-z0-9]+$
                              minLength: 1
                              maxLength: 63
                            endpoint:
                              description: 'The address of compatible storage, such as http://minio:9000. Left out: Amazon S3.'
                              type: string
                              pattern: ^https?://[^?#@]+$
                              minLength: 1
                              maxLength: 1024
                        claim:
                          description: A file on a PersistentVolumeClaim in the same namespace.
                          type: object
                          required: [name, path]
                          properties:
                            name:
                              description: The claim's name.
                              type: string
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                              minLength: 1
                              maxLength: 253
                            path:
                              description: The file's path from the root of the volume.
                              type: string
                              pattern: ^[^\x00]*$
                              minLength: 1
                              maxLength: 4096
                        path:
                          description: A local file, relative to the manifest. Only under rondo up.
                          type: string
                          pattern: ^[^\x00]*$
                          minLength: 1
                          maxLength: 4096
                        upload:
                          description: The id of a finished upload, which ends its address. The file is deleted when no object or stored version needs it.
                          type: string
                          pattern: ^[0-9a-f]{32}$
                          minLength: 32
                          maxLength: 32
                        fileName:
                          description: What the uploaded file was called. The API fills it in from the upload.
                          type: string
                          minLength: 1
                          maxLength: 255
                        headers:
                          description: Request headers for the url. A redirect to another origin does not get them.
                          type: array
                          minItems: 0
                          maxItems: 16
                          items:
                            type: object
                            required: [name]
                            properties:
                              name:
                                description: The header's name.
                                type: string
                                pattern: ^[-A-Za-z0-9_.]+$
                                minLength: 1
                                maxLength: 128
                              value:
                                description: The value, when it is no secret.
                                type: string
                                minLength: 0
                                maxLength: 4096
                              secretKeyRef:
                                description: The key of a Secret, in the same namespace, that holds the value.
                                type: object
                                required: [name, key]
                                properties:
                                  name:
                                    description: The Secret's name.
                                    type: string
                                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                    minLength: 1
                                    maxLength: 253
                                  key:
                                    description: The key within it.
                                    type: string
                                    pattern: ^[-._A-Za-z0-9]+$
                                    minLength: 1
                                    maxLength: 253
                            x-kubernetes-validations:
                            - rule: has(self.value) != has(self.secretKeyRef)
                              message: give exactly one of value and secretKeyRef
                        credentialsSecret:
                          description: A Secret in the same namespace. For a url it holds username and password, or token; for s3, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and optionally AWS_SESSION_TOKEN.
                          type: string
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          minLength: 1
                          maxLength: 253
                        caBundle:
                          description: Certificates in PEM form of private authorities, trusted for this source beside the system's.
                          type: string
                          minLength: 1
                          maxLength: 16384
                        proxy:
                          description: An HTTP proxy to fetch through, such as http://proxy:3128.
                          type: string
                          pattern: ^https?://[^?#]+$
                          minLength: 1
                          maxLength: 1024
                      x-kubernetes-validations:
                      - rule: '(has(self.url) ? 1 : 0) + (has(self.s3) ? 1 : 0) + (has(self.claim) ? 1 : 0) + (has(self.path) ? 1 : 0) + (has(self.upload) ? 1 : 0) == 1'
                        message: give exactly one of url, s3, claim, path and upload
                      - rule: '!has(self.fileName) || has(self.upload)'
                        message: fileName goes with an upload
                      - rule: '!has(self.headers) || has(self.url)'
                        message: headers go with a url
                      - rule: '!has(self.credentialsSecret) || has(self.url) || has(self.s3)'
                        message: credentialsSecret goes with a url or s3
                      - rule: '!(has(self.caBundle) || has(self.proxy)) || has(self.url) || has(self.s3)'
                        message: caBundle and proxy go with a url or s3
                    language:
                      description: A BCP 47 language tag, such as en or pt-BR.
                      type: string
                      pattern: ^[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*$
                      minLength: 2
                      maxLength: 35
                    name:
                      description: "What a player's menu shows. Left out: the language."
                      type: string
                      minLength: 1
                      maxLength: 100
                    role:
                      description: Forced subtitles translate what is said in another language. Captions are for the deaf and hard of hearing (SDH). A Description tells what is in the picture.
                      type: string
                      enum: [Normal, Forced, Captions, Description, Commentary]
                      maxLength: 11
                    encoding:
                      description: 'The code page of a file that is not Unicode, such as windows-1251. Left out: detected, where that is sure.'
                      type: string
                      pattern: ^[-A-Za-z0-9_]+$
                      minLength: 1
                      maxLength: 40
                    offset:
                      description: Added to every time in the file, such as 1.5s, or -1h for a file that is timed from 01:00:00.
                      type: string
                      pattern: ^-?(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                      minLength: 2
                      maxLength: 32
              trim:
                description: Plays only this part. It needs no source, and the rest stays stored, so taking the field out undoes it.
                type: object
                properties:
                  start:
                    description: 'Where in the untrimmed video it starts. Left out: at its beginning.'
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                  end:
                    description: 'Where in the untrimmed video it ends. Left out: at its end.'
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
              poster:
                description: 'The picture that shows before it plays. Left out: a typical frame.'
                type: object
                properties:
                  at:
                    description: The moment of the untrimmed video whose frame is the poster.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                  source:
                    description: A JPEG, PNG or WebP file.
                    type: object
                    properties:
                      url:
                        description: An HTTP or HTTPS address.
                        type: string
                        pattern: ^https?://.+
                        minLength: 1
                        maxLength: 4096
                      s3:
                        description: An object in S3 or compatible storage.
                        type: object
                        required: [bucket, key]
                        properties:
                          bucket:
                            description: The bucket's name.
                            type: string
                            pattern: ^[A-Za-z0-9][-A-Za-z0-9._]*$
                            minLength: 3
                            maxLength: 255
                          key:
                            description: The object's key.
                            type: string
                            minLength: 1
                            maxLength: 1024
                          region:
                            description: "The bucket's region. Left out: us-east-1."
                            type: string
                            pattern: ^[-a-z0-9]+$
                            minLength: 1
                            maxLength: 63
                          endpoint:
                            description: 'The address of compatible storage, such as http://minio:9000. Left out: Amazon S3.'
                            type: string
                            pattern: ^https?://[^?#@]+$
                            minLength: 1
                            maxLength: 1024
                      claim:
                        description: A file on a PersistentVolumeClaim in the same namespace.
                        type: object
                        required: [name, path]
                        properties:
                          name:
                            description: The claim's name.
                            type: string
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            minLength: 1
                            maxLength: 253
                          path:
                            description: The file's path from the root of the volume.
                            type: string
                            pattern: ^[^\x00]*$
                            minLength: 1
                            maxLength: 4096
                      path:
                        description: A local file, relative to the manifest. Only under rondo up.
                        type: string
                        pattern: ^[^\x00]*$
                        minLength: 1
                        maxLength: 4096
                      upload:
                        description: The id of a finished upload, which ends its address. The file is deleted when no object or stored version needs it.
                        type: string
                        pattern: ^[0-9a-f]{32}$
                        minLength: 32
                        maxLength: 32
                      fileName:
                        description: What the uploaded file was called. The API fills it in from the upload.
                        type: string
                        minLength: 1
                        maxLength: 255
                      headers:
                        description: Request headers for the url. A redirect to another origin does not get them.
                        type: array
                        minItems: 0
                        maxItems: 16
                        items:
                          type: object
                          required: [name]
                          properties:
                            name:
                              description: The header's name.
                              type: string
                              pattern: ^[-A-Za-z0-9_.]+$
                              minLength: 1
                              maxLength: 128
                            value:
                              description: The value, when it is no secret.
                              type: string
                              minLength: 0
                              maxLength: 4096
                            secretKeyRef:
                              description: The key of a Secret, in the same namespace, that holds the value.
                              type: object
                              required: [name, key]
                              properties:
                                name:
                                  description: The Secret's name.
                                  type: string
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                  minLength: 1
                                  maxLength: 253
                                key:
                                  description: The key within it.
                                  type: string
                                  pattern: ^[-._A-Za-z0-9]+$
                                  minLength: 1
                                  maxLength: 253
                          x-kubernetes-validations:
                          - rule: has(self.value) != has(self.secretKeyRef)
                            message: give exactly one of value and secretKeyRef
                      credentialsSecret:
                        description: A Secret in the same namespace. For a url it holds username and password, or token; for s3, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and optionally AWS_SESSION_TOKEN.
                        type: string
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        minLength: 1
                        maxLength: 253
                      caBundle:
                        description: Certificates in PEM form of private authorities, trusted for this source beside the system's.
                        type: string
                        minLength: 1
                        maxLength: 16384
                      proxy:
                        description: An HTTP proxy to fetch through, such as http://proxy:3128.
                        type: string
                        pattern: ^https?://[^?#]+$
                        minLength: 1
                        maxLength: 1024
                    x-kubernetes-validations:
                    - rule: '(has(self.url) ? 1 : 0) + (has(self.s3) ? 1 : 0) + (has(self.claim) ? 1 : 0) + (has(self.path) ? 1 : 0) + (has(self.upload) ? 1 : 0) == 1'
                      message: give exactly one of url, s3, claim, path and upload
                    - rule: '!has(self.fileName) || has(self.upload)'
                      message: fileName goes with an upload
                    - rule: '!has(self.headers) || has(self.url)'
                      message: headers go with a url
                    - rule: '!has(self.credentialsSecret) || has(self.url) || has(self.s3)'
                      message: credentialsSecret goes with a url or s3
                    - rule: '!(has(self.caBundle) || has(self.proxy)) || has(self.url) || has(self.s3)'
                      message: caBundle and proxy go with a url or s3
                x-kubernetes-validations:
                - rule: has(self.at) != has(self.source)
                  message: give exactly one of at and source
              serviceClass:
                description: Guaranteed viewers are admitted for the disks' worst case, and never stall. Predictive ones are admitted from observed access times, so more fit, and are delayed first when a disk overflows.
                type: string
                enum: [Guaranteed, Predictive]
                maxLength: 10
                default: Guaranteed
              onTimeFraction:
                description: 'For Predictive, the share of playing time that must be on time. Left out: 0.95.'
                type: number
                minimum: 0.5
                maximum: 0.999
              pinned:
                description: In a cluster with an archive, keeps it on the disks, and recalls it if it has left them.
                type: boolean
              warmUntil:
                description: The same until this time, such as 2027-01-11T09:00:00Z, for a demand that is known ahead.
                type: string
                format: date-time
            x-kubernetes-validations:
            - rule: "!has(self.onTimeFraction) || (has(self.serviceClass) && self.serviceClass == 'Predictive')"
              message: 'onTimeFraction goes with serviceClass: Predictive'
            - rule: '(has(self.source) ? 1 : 0) + (has(self.rope) ? 1 : 0) + (has(self.live) ? 1 : 0) == 1'
              message: give exactly one of source, rope and live
            - rule: '!has(self.live) || !(has(self.renditions) || has(self.readyRenditions) || has(self.pictureIndex) || has(self.decodeAll))'
              message: renditions, readyRenditions, pictureIndex and decodeAll are about a source, so they do not go with live
            - rule: '!has(self.rope) || !(has(self.layout) || has(self.renditions) || has(self.subtitles))'
              message: a rope stores nothing, so give layout, renditions and subtitles on its parts' objects
            - rule: '!has(self.rope) || !(has(self.readyRenditions) || has(self.pictureIndex) || has(self.decodeAll))'
              message: a rope stores nothing, so give readyRenditions, pictureIndex and decodeAll on its parts' objects
            - rule: '!has(self.rope) || !(has(self.trim) || has(self.poster))'
              message: a rope stores nothing, so give its parts a start and an end, and its first part's object the poster
            - rule: "(has(self.renditions) ? 1 : 0) + (has(self.readyRenditions) ? 1 : 0) + (has(self.layout) && has(self.layout.ladder) && self.layout.ladder != 'None' ? 1 : 0) <= 1"
              message: give at most one of renditions, readyRenditions and layout.ladder
          status:
            type: object
            properties:
              phase:
                description: Where the object stands. While a new version is ingested, or after it failed, the old one still plays.
                type: string
                enum: [Pending, Ingesting, Ready, Degraded, Failed, Waiting, Live]
                maxLength: 9
              message:
                description: Why the object is not Ready, or what is being done to it.
                type: string
              observedGeneration:
                description: The generation of the spec that this status describes.
                type: integer
                format: int64
              id:
                description: What signed links, views and kept data belong to. Another object of the same name has another.
                type: string
              progress:
                description: How many percent of the running ingest, repair or restripe are done.
                type: integer
                format: int32
              timeLeft:
                description: About how long the running ingest or finishing will still take.
                type: string
                pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                maxLength: 64
              queuePlace:
                description: Its place among those that wait to be ingested, or to be finished. Beyond 5 it is rounded up.
                type: integer
                format: int32
              workLeft:
                description: 'What the version lacks. Finish: its check and its ladder. Picture: its full picture too, which needs the source.'
                type: string
                enum: [Finish, Picture]
                maxLength: 7
              ladder:
                description: The ladder that the version has, or is to get.
                type: string
                enum: [None, Floor, Auto]
                maxLength: 5
              version:
                description: The version that new viewers get. Each ingest makes a new one.
                type: string
              fingerprint:
                description: Identifies the source and the ingest settings that the version was made from.
                type: string
              madeFrom:
                description: The spec that the version stands for, and the files that it was made from.
                type: object
                properties:
                  fingerprint:
                    description: The fingerprint of that spec. It differs from the version's own when the version was restored or is from an earlier release.
                    type: string
                  uploads:
                    description: The uploads. They stay for as long as the version does.
                    type: array
                    items:
                      type: string
                  subtitles:
                    description: A digest of each subtitle file's source, so that its stored text can stand in when the file is gone.
                    type: array
                    items:
                      type: string
                  firstVersion:
                    description: For a version that finishes an earlier one, the version with which the video first played.
                    type: string
              keptVersions:
                description: Replaced versions that are kept for deletion.keepFor, oldest first.
                type: array
                items:
                  type: object
                  properties:
                    version:
                      description: The version.
                      type: string
                    replacedAt:
                      description: When another took its place.
                      type: string
                      format: date-time
                    madeFrom:
                      description: What it was made from.
                      type: object
                      properties:
                        fingerprint:
                          description: The fingerprint of that spec. It differs from the version's own when the version was restored or is from an earlier release.
                          type: string
                        uploads:
                          description: The uploads. They stay for as long as the version does.
                          type: array
                          items:
                            type: string
                        subtitles:
                          description: A digest of each subtitle file's source, so that its stored text can stand in when the file is gone.
                          type: array
                          items:
                            type: string
                        firstVersion:
                          description: For a version that finishes an earlier one, the version with which the video first played.
                          type: string
              title:
                description: "The name that people see: spec.title, or else that of the source's file."
                type: string
              views:
                description: How many streams of it have begun to play.
                type: integer
                format: int64
              hasPreviews:
                description: Whether the poster and the thumbnails have been made.
                type: boolean
              notice:
                description: What the cluster's webhook was last told of the object, or is yet to be.
                type: object
                properties:
                  state:
                    description: Awaited until the object is Ready or Failed. Sending until the webhook takes it, for at most three days.
                    type: string
                    enum: [Awaited, Sending, Delivered, GivenUp]
                    maxLength: 9
                  id:
                    description: The webhook-id header, which is the same in every attempt.
                    type: string
                  type:
                    description: object.ready, object.failed or object.complete.
                    type: string
                  after:
                    description: For object.complete, the id of the object.ready that came before it.
                    type: string
                  since:
                    description: When that happened.
                    type: string
                    format: date-time
                  problem:
                    description: Why the last attempt failed.
                    type: string
              duration:
                description: How long the object plays.
                type: string
                pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                maxLength: 64
              trim:
                description: The trim that plays, and how long the video is without it.
                type: object
                properties:
                  start:
                    description: Where in the untrimmed video its first frame begins.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                  end:
                    description: Where its last frame ends.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                  of:
                    description: The length of the untrimmed video.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
              rope:
                description: The rope that plays. It differs from the spec's while that cannot.
                type: object
                properties:
                  parts:
                    description: What plays, in order. Where pictures overlap the later part shows; sounds that overlap become alternatives.
                    type: array
                    minItems: 1
                    maxItems: 256
                    items:
                      type: object
                      properties:
                        object:
                          description: A MediaObject of the same cluster, which may itself be a rope.
                          type: string
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          minLength: 1
                          maxLength: 253
                        strands:
                          description: 'Which kinds of strand to take. Left out: all.'
                          type: array
                          minItems: 1
                          maxItems: 3
                          items:
                            type: string
                            enum: [Video, Audio, Text]
                            maxLength: 5
                        onlyLanguage:
                          description: Takes only the audio and subtitles that have this BCP 47 tag.
                          type: string
                          pattern: ^[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*$
                          minLength: 2
                          maxLength: 35
                        start:
                          description: 'Where in the object the part starts. Left out: at its beginning.'
                          type: string
                          pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                          maxLength: 64
                        end:
                          description: 'Where in the object the part ends. Left out: at its end.'
                          type: string
                          pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                          maxLength: 64
                        offset:
                          description: 'When in the rope the part starts. Left out: when the previous part ends.'
                          type: string
                          pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                          maxLength: 64
                        language:
                          description: The BCP 47 tag that the part's audio and subtitles get in the rope, such as that of a dub.
                          type: string
                          pattern: ^[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*$
                          minLength: 2
                          maxLength: 35
                        name:
                          description: What a player's menu calls the part's audio and subtitles.
                          type: string
                          minLength: 1
                          maxLength: 100
              live:
                description: The broadcast that a live object waits for, or is taking.
                type: object
                properties:
                  version:
                    description: The version that the feed is recorded as.
                    type: string
                  fingerprint:
                    description: Identifies the take.
                    type: string
                  placement:
                    description: The nodes that record it.
                    type: object
                    properties:
                      nodes:
                        description: The stripe's nodes in order, then any that hold only further copies.
                        type: array
                        items:
                          type: string
                      stripeFactor:
                        description: How many of the nodes the video is striped over.
                        type: integer
                        format: int32
                      stagger:
                        description: How many nodes further on each cycle of chunks starts.
                        type: integer
                        format: int32
                      copies:
                        description: How many nodes hold each chunk.
                        type: integer
                        format: int32
                      domains:
                        description: For each node, a number shared by nodes on one host or in one zone. Absent when that decides nothing.
                        type: array
                        items:
                          type: integer
                          format: int32
                      rotation:
                        description: The object's place in the order of placement, which picks its first node and its further copies.
                        type: integer
                        format: int32
                      generation:
                        description: Rises each time the version is restriped.
                        type: integer
                        format: int32
                      chosenFor:
                        description: The layout and rebalance request that the placement answers. When they change, the object is restriped.
                        type: string
                  records:
                    description: Whether it will be kept.
                    type: boolean
                  duration:
                    description: How much has arrived. Absent until the first chunk has.
                    type: string
                    pattern: ^(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}$
                    maxLength: 64
                  isSending:
                    description: Whether chunks are arriving.
                    type: boolean
                  bitrate:
                    description: The feed's bits a second, lately.
                    type: integer
                    format: int64
                  size:
                    description: The picture's size when the sender last connected, such as 1280x720.
                    type: string
                  problems:
                    description: What is wrong with the feed, or why it was refused.
                    type: array
                    items:
                      type: string
                  isEnding:
                    description: Whether it takes no more chunks.
                    type: boolean
                  chunks:
                    description: How many chunks it has ended with.
                    type: integer
                    format: int32
              bytes:
                description: The size of one copy.
                type: integer
                format: int64
              tier:
                description: In a cluster with an archive, where the chunks are.
                type: string
                enum: [Disk, Archive, Recalling]
                maxLength: 9
              placement:
                description: Which nodes hold the chunks, or will when they are recalled.
                type: object
                properties:
                  nodes:
                    description: The stripe's nodes in order, then any that hold only further copies.
                    type: array
                    items:
                      type: string
                  stripeFactor:
                    description: How many of the nodes the video is striped over.
                    type: integer
                    format: int32
                  stagger:
                    description: How many nodes further on each cycle of chunks starts.
                    type: integer
                    format: int32
                  copies:
                    description: How many nodes hold each chunk.
                    type: integer
                    format: int32
                  domains:
                    description: For each node, a number shared by nodes on one host or in one zone. Absent when that decides nothing.
                    type: array
                    items:
                      type: integer
                      format: int32
                  rotation:
                    description: The object's place in the order of placement, which picks its first node and its further copies.
                    type: integer
                    format: int32
                  generation:
                    description: Rises each time the version is restriped.
                    type: integer
                    format: int32
                  chosenFor:
                    description: The layout and rebalance request that the placement answers. When they change, the object is restriped.
                    type: string
              safeSpeeds:
                description: The speeds, forward or back, that load every node of the stripe evenly.
                type: array
                items:
                  type: integer
                  format: int32
              strands:
                description: The stored tracks.
                type: array
                items:
                  type: object
                  properties:
                    kind:
                      description: Video, Audio or Text.
                      type: string
                    codec:
                      description: The RFC 6381 codec string.
                      type: string
                    language:
                      description: A BCP 47 language tag.
                      type: string
                    name:
                      description: The name that players show, unless the spec gives another.
                      type: string
                    role:
                      description: Forced, Captions, Description or Commentary, unless the spec gives another. Absent for a normal track.
                      type: string
                    sourceIndex:
                      description: The track's number in the source.
                      type: integer
                      format: int32
                    isFile:
                      description: Whether it is one of the spec's subtitle files.
                      type: boolean
                    width:
                      description: The picture's width.
                      type: integer
                      format: int32
                    height:
                      description: The picture's height.
                      type: integer
                      format: int32
                    channels:
                      description: How many channels of sound it has.
                      type: integer
                      format: int32
                    chunks:
                      description: How many chunks it is cut into.
                      type: integer
                      format: int32
                    bytes:
                      description: The size of one copy.
                      type: integer
                      format: int64
                    transcodeReason:
                      description: Why it was transcoded. Absent when it was copied as it was.
                      type: string
              notes:
                description: What ingest left out or repaired.
                type: array
                items:
                  type: string
              failure:
                description: Why the last ingest, or the last attempt to finish the version, failed.
                type: object
                properties:
                  reason:
                    description: The cause in one word.
                    type: string
                  message:
                    description: The cause in full.
                    type: string
                  fingerprint:
                    description: Identifies the source and the ingest settings that failed.
                    type: string
                  attempts:
                    description: How many ingests in a row have failed.
                    type: integer
                    format: int32
                  retrying:
                    description: Whether the ingest is tried again by itself. If not, a change to the object tries again.
                    type: boolean
                  neededBytes:
                    description: For NoSpace, about how large one copy is. The next ingest starts when there is room for that.
                    type: integer
                    format: int64
              conditions:
                description: "Ready: the object plays. UpToDate: what plays has the spec's source and layout. Whole: no copy is missing. Complete: every rendition, preview and check is done. Archived: the bucket has the spec, and a verified copy of the version."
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
        - rule: '!has(self.spec.rope) || self.spec.rope.parts.all(part, part.object != self.metadata.name)'
          message: a rope cannot be a part of itself; to cut a video in place, give it a trim
