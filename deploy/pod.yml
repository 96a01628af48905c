# bidi-mapper beside Chromium in one pod. Build and push both targets of the Dockerfile, then:
#   kubectl create secret generic bidi-mapper --from-literal=token=SECRET && kubectl apply -f deploy/pod.yml
apiVersion: v1
kind: Pod
metadata:
  name: bidi-mapper
spec:
  securityContext:
    runAsNonRoot: true
    fsGroup: 10001
  volumes:
    - name: shared
      emptyDir: {}
  containers:
    - name: chrome
      image: bidi-mapper:standalone
      command: [tini, --, chromium]
      args:
        - --headless
        - --remote-debugging-port=9222
        - --user-data-dir=/tmp/profile
        - --disable-dev-shm-usage
        - --disable-background-networking
        - --disable-popup-blocking
        - --no-first-run
        # Remove this where the cluster allows user namespaces.
        - --no-sandbox
        - about:blank
      volumeMounts:
        - { name: shared, mountPath: /shared }
    - name: mapper
      image: bidi-mapper:sidecar
      args: [--attach=http://127.0.0.1:9222, --shared-dir=/shared, --allowed-hosts=bidi-mapper]
      env:
        - name: BIDI_MAPPER_TOKEN
          valueFrom:
            secretKeyRef: { name: bidi-mapper, key: token }
      ports:
        - containerPort: 9515
      livenessProbe:
        httpGet: { path: /status, port: 9515 }
      volumeMounts:
        - { name: shared, mountPath: /shared }
