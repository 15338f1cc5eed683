# A StatefulSet, unlike a Deployment, starts no new pod until the old one is known to be gone.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: twin
spec:
  replicas: 1
  serviceName: twin
  podManagementPolicy: Parallel  # so that a twin which is not ready can still be updated
  selector:
    matchLabels:
      app.kubernetes.io/name: armg-twin
  template:
    metadata:
      labels:
        app.kubernetes.io/name: armg-twin
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: twin
          image: armg-twin:0.1.0
          ports:
            - {name: metrics, containerPort: 9464}
          # No CPU limit: a throttled twin misses heartbeats, and its cranes brake.
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 1Gi}
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: journal, mountPath: /data}
            - {name: site, mountPath: /etc/armg, readOnly: true}
            - {name: keys, mountPath: /etc/armg-keys, readOnly: true}
      volumes:
        - name: site
          configMap: {name: site}
        - name: keys
          secret: {secretName: armg-keys, defaultMode: 288}  # 0440
  volumeClaimTemplates:
    - metadata:
        name: journal
      spec:
        accessModes: [ReadWriteOncePod]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: twin
spec:
  clusterIP: None
  publishNotReadyAddresses: true  # its metrics matter most when it is not ready
  selector:
    app.kubernetes.io/name: armg-twin
  ports:
    - {name: metrics, port: 9464, targetPort: metrics}
