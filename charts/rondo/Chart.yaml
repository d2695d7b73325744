apiVersion: v2
name: rondo
description: The operator of Rondo, a video-on-demand origin where a viewer who is let in never stalls.
type: application
version: 0.1.0
appVersion: 0.1.0
keywords: [video, hls, dash, origin, operator]
