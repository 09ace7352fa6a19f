# One pod for each index, and one run for each pod. It meets the Restricted Pod Security Standard. docs/guides/runners.md explains it.
apiVersion: batch/v1
kind: Job
metadata:
  name: {{NAME}}
spec:
  completionMode: Indexed
  completions: {{COMPLETIONS}}
  parallelism: {{PARALLELISM}}
  backoffLimitPerIndex: 2
  template:
    spec:
      restartPolicy: Never
      activeDeadlineSeconds: 86400
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        # Landlock keeps the command from the key, the logs and the network.
        - name: agent
          image: {{AGENT_IMAGE}}
          command:
            - tini
            - --
            - sh
            - -euc
            - |
              export RUN_ID="$JOB_NAME-${JOB_UID%%-*}-$JOB_INDEX"
              printf %s "$CONFIG_TEXT" >/tmp/config.yaml
              exec llm-proxy-manager run --sandbox landlock --config /tmp/config.yaml --state-dir /tmp/state \
                --audit-log "/logs/$RUN_ID.$ATTEMPT.jsonl" --env "JOB_COMPLETION_INDEX=$JOB_INDEX" "$@"
            - agent
          args: {{FLAGS_AND_COMMAND}}
          workingDir: /work
          envFrom:
            - secretRef: { name: {{ENV_SECRET}}, optional: true }
          env:
            - { name: CONFIG_TEXT, value: {{CONFIG_TEXT}} }
            - { name: HOME, value: /home/agent }
            - name: JOB_NAME
              valueFrom: { fieldRef: { fieldPath: "metadata.labels['batch.kubernetes.io/job-name']" } }
            - name: JOB_UID
              valueFrom: { fieldRef: { fieldPath: "metadata.labels['batch.kubernetes.io/controller-uid']" } }
            - name: JOB_INDEX
              valueFrom: { fieldRef: { fieldPath: "metadata.annotations['batch.kubernetes.io/job-completion-index']" } }
            - name: ATTEMPT
              valueFrom: { fieldRef: { fieldPath: "metadata.annotations['batch.kubernetes.io/job-index-failure-count']" } }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          resources:
            requests: { cpu: 300m, memory: 640Mi }
            limits: { memory: 5Gi }
          volumeMounts:
            - { name: key, mountPath: /llm-key, readOnly: true }
            - { name: logs, mountPath: /logs }
            - { name: work, mountPath: /work }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: key, secret: { secretName: {{SECRET}}, optional: {{KEY_IS_OPTIONAL}} } }
        - { name: logs, persistentVolumeClaim: { claimName: {{LOG_CLAIM}} } }
        - { name: work, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
