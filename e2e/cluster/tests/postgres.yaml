# A database that ends with its pod.
apiVersion: v1
kind: Service
metadata:
  name: postgres
spec:
  selector: {app: postgres}
  ports: [{port: 5432}]
---
apiVersion: v1
kind: Pod
metadata:
  name: postgres
  labels: {app: postgres}
spec:
  terminationGracePeriodSeconds: 0
  securityContext: {runAsNonRoot: true, runAsUser: 999, seccompProfile: {type: RuntimeDefault}}
  containers:
    - name: postgres
      image: postgres:14
      command:
        - sh
        - -ec
        - |
          echo "$PASSWORD" >/tmp/password
          initdb --pgdata /tmp/data --username earshot --pwfile /tmp/password --encoding UTF8 --no-locale
          echo 'host all all all scram-sha-256' >/tmp/data/pg_hba.conf
          exec postgres -D /tmp/data -h '*' -k /tmp
      env:
        - name: PASSWORD
          valueFrom:
            secretKeyRef: {name: database, key: password}
      readinessProbe:
        tcpSocket: {port: 5432}
        periodSeconds: 2
      securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
      volumeMounts: [{name: tmp, mountPath: /tmp}]
  volumes: [{name: tmp, emptyDir: {}}]
