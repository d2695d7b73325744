apiVersion: v2
name: rondo
description: The operator of Rondo, an origin for videos and live events where a viewer who is let in never stalls.
type: application
version: 0.2.0
appVersion: 0.2.0
keywords: [video, hls, dash, origin, operator]
