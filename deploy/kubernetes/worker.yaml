# The workers. One that is stopped puts its jobs back in the queue, and another goes on from their open nodes.
# A job with options.workers takes a slot in any pod for each worker. These pods have three such slots each, so for 32 workers:
#   kubectl scale deployment perspective-worker --replicas=11
apiVersion: apps/v1
kind: Deployment
metadata:
  name: perspective-worker
spec:
  replicas: 2
  # A new pod is ready before an old one hands back its share of a search.
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxUnavailable: 0, maxSurge: 25%}
  selector:
    matchLabels: {app.kubernetes.io/name: perspective, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: perspective, app.kubernetes.io/component: worker}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: perspective:0.1.0
          args: [worker, --urls, "http://*:8080"]
          ports:
            - {name: http, containerPort: 8080}
          envFrom:
            - secretRef: {name: perspective-store}
          env:
            # Keep Cores equal to the CPU request, and Cores times the solver's memory well under the memory limit.
            - {name: Perspective__Cores, value: "4"}
            - {name: Perspective__SolverMemoryMegabytes, value: "3072"}
            - {name: Perspective__QuickSlot, value: "true"}
          resources:
            requests: {cpu: "4", memory: 16Gi}
            limits: {memory: 16Gi}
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
