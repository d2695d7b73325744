# A title that needs no internet. Let the Job in draw-clip.yaml finish first, or the ingest is tried until it has.
apiVersion: rondo.media/v1alpha1
kind: MediaObject
metadata:
  name: clip
spec:
  cluster: demo
  source:
    claim: {name: clips, path: clip.mp4}
