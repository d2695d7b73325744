# Draws a minute of video onto a claim, for clip.yaml.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: clips
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: draw-clip
spec:
  template:
    spec:
      restartPolicy: OnFailure
      securityContext: {runAsNonRoot: true, fsGroup: 1654, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: ffmpeg
          image: rondo:0.2.0 # The image that you gave the chart.
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          command:
            - sh
            - -c
            - >-
              ffmpeg -y -v error -f lavfi -i testsrc=size=640x360:rate=25 -f lavfi -i sine=beep_factor=2 -t 60
              -c:v libx264 -preset veryfast -pix_fmt yuv420p -g 50 -c:a aac -f mp4 /clips/clip.part
              && mv /clips/clip.part /clips/clip.mp4
          volumeMounts: [{name: clips, mountPath: /clips}]
      volumes: [{name: clips, persistentVolumeClaim: {claimName: clips}}]
