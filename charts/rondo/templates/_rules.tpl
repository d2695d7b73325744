{{- define "rondo.rules.clusters" -}}
- {apiGroups: [rondo.media], resources: [mediaclusters], verbs: [get, list, watch]}
- {apiGroups: [rondo.media], resources: [mediaobjects], verbs: [get, list, watch, create, patch, delete]}
- {apiGroups: [rondo.media], resources: [mediaclusters/status, mediaobjects/status], verbs: [patch]}
- {apiGroups: [""], resources: [services, secrets], verbs: [get, list, watch, create, patch]}
- {apiGroups: [""], resources: [persistentvolumeclaims], verbs: [get, list, watch, create, patch, delete]}
- {apiGroups: [""], resources: [pods], verbs: [list, watch, delete]}
- {apiGroups: [""], resources: [events], verbs: [create, list]}
- {apiGroups: [apps], resources: [statefulsets], verbs: [get, list, watch, create, patch, delete]}
- {apiGroups: [batch], resources: [jobs], verbs: [list, watch, create, delete]}
- {apiGroups: [policy], resources: [poddisruptionbudgets], verbs: [get, list, watch, create, patch]}
- {apiGroups: [networking.k8s.io], resources: [ingresses, networkpolicies], verbs: [get, list, watch, create, patch, delete]}
{{- end }}

{{- define "rondo.rules.finalizers" -}}
- {apiGroups: [rondo.media], resources: [mediaclusters], verbs: [list, watch]}
- {apiGroups: [rondo.media], resources: [mediaobjects], verbs: [list, watch, patch]}
{{- end }}

{{- define "rondo.rules.zones" -}}
- {apiGroups: [""], resources: [nodes], verbs: [get]}
{{- end }}

{{- define "rondo.rules.lease" -}}
- {apiGroups: [coordination.k8s.io], resources: [leases], verbs: [create]}
- {apiGroups: [coordination.k8s.io], resources: [leases], resourceNames: [{{ include "rondo.name" . }}], verbs: [get, update]}
{{- end }}
