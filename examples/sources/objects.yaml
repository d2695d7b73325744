# Titles from outside the cluster. docs/reference/media.md has the rest.
apiVersion: rondo.media/v1alpha1
kind: MediaObject
metadata:
  name: lecture-1
spec:
  cluster: demo
  source:
    url: https://example.org/lecture-1.mp4
    headers: [{name: X-Api-Key, secretKeyRef: {name: archive, key: api-key}}]
  subtitles:
    - {source: {url: "https://example.org/lecture-1.en.srt"}, language: en}
---
apiVersion: rondo.media/v1alpha1
kind: MediaObject
metadata:
  name: lecture-2
spec:
  cluster: demo
  source:
    s3: {bucket: lectures, key: 2.mov, region: eu-west-1}
    credentialsSecret: archive
  renditions: [{height: 1080, bitrate: 5M}, {height: 480, bitrate: 1M}]
---
apiVersion: v1
kind: Secret
metadata:
  name: archive
stringData:
  api-key: change-me
  AWS_ACCESS_KEY_ID: change-me
  AWS_SECRET_ACCESS_KEY: change-me
