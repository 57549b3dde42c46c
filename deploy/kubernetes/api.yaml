# The API, without workers. docs/reference/operating.md shows how to make the two secrets.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: perspective-api
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: perspective, app.kubernetes.io/component: api}
  template:
    metadata:
      labels: {app.kubernetes.io/name: perspective, app.kubernetes.io/component: api}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: api
          image: perspective:0.1.0
          args: [serve, --urls, "http://*:8080"]
          ports:
            - {name: http, containerPort: 8080}
          envFrom:
            - secretRef: {name: perspective-store}
            - secretRef: {name: perspective-keys}
          env:
            - {name: Perspective__Workers, value: "0"}
            # For analyses, which run beside the API.
            - {name: Perspective__SolverMemoryMegabytes, value: "2048"}
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 6Gi}
          # The port opens when the database has been migrated.
          startupProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 2
            failureThreshold: 300
          # It does not ask the database, so an outage restarts nothing.
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: scratch, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: perspective
spec:
  selector: {app.kubernetes.io/name: perspective, app.kubernetes.io/component: api}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: perspective-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: perspective, app.kubernetes.io/component: api}
