# One pod for each index, and one run for each pod. docs/guides/runners.md explains it.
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
      containers:
        # Holds the key and writes the log. It stops when the agent lets go of the FIFO, however the agent ends.
        - name: proxy
          image: {{IMAGE}}
          command:
            - tini
            - -g
            - --
            - sh
            - -euc
            - |
              export RUN_ID="$JOB_NAME-${JOB_UID%%-*}-$JOB_INDEX"
              umask 077
              llm-proxy-manager render shim --output /llm-sock/shim
              mkfifo /llm-sock/lifeline
              printf %s "$CONFIG_TEXT" >/tmp/config.yaml
              llm-proxy-manager start --config /tmp/config.yaml --state-dir /tmp/state --socket /llm-sock/llm.sock \
                --audit-log "/logs/$RUN_ID.$ATTEMPT.jsonl" "$@" >/tmp/run.json
              trap 'llm-proxy-manager stop --state-dir /tmp/state' EXIT
              trap 'exit 143' TERM
              # The sockets of egress and of forwarded services lie where the agent's container cannot see them.
              for file in /tmp/llm-proxy-manager-*/*/sock/*; do
                [ ! -f "$file" ] || cp "$file" /llm-sock
                [ -S "$file" ] || continue
                socat -t86400 "UNIX-LISTEN:/llm-sock/${file##*/},fork,backlog=1024" "UNIX-CONNECT:$file" &
                until [ -S "/llm-sock/${file##*/}" ]; do sleep 0.1; done
              done
              node -p 'Object.entries(require("/tmp/run.json").env).map((pair) => "export " + pair.join("=")).join("\n")' >/llm-sock/env.new
              mv /llm-sock/env.new /llm-sock/env
              # An agent that never comes must not hold the pod. One that has come keeps the FIFO open through this.
              (sleep "$AGENT_WAIT" && rm /llm-sock/env && : >/llm-sock/lifeline) &
              cat /llm-sock/lifeline >/dev/null
            - proxy
          args: {{PROXY_FLAGS}}
          envFrom:
            - secretRef: { name: {{ENV_SECRET}}, optional: true }
          env:
            - { name: CONFIG_TEXT, value: {{CONFIG_TEXT}} }
            # Seconds for the agent's container to start, its image's pull included.
            - { name: AGENT_WAIT, value: "900" }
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
            seccompProfile: { type: RuntimeDefault }
          resources:
            requests: { cpu: 50m, memory: 128Mi }
            limits: { memory: 1Gi }
          volumeMounts:
            - { name: socket, mountPath: /llm-sock }
            - { name: key, mountPath: /llm-key, readOnly: true }
            - { name: logs, mountPath: /logs }
            - { name: proxy-tmp, mountPath: /tmp }

        # A pod's containers share one network, so this one leaves it for an empty one before the command starts.
        - name: agent
          image: {{AGENT_IMAGE}}
          command:
            - sh
            - -euc
            - |
              tries=0
              until [ -e /llm-sock/env ]; do
                [ "$tries" -lt 3000 ] || { echo 'The proxy container did not start. See its log.' >&2; exit 125; }
                tries=`expr "$tries" + 1`
                sleep 0.1
              done
              . /llm-sock/env
              exec 9>/llm-sock/lifeline
              exec unshare --map-current-user --keep-caps --net --ipc sh -c 'ip link set lo up &&
                exec setpriv --inh-caps=-all --ambient-caps=-all --bounding-set=-all --no-new-privs \
                  tini -- sh /llm-sock/shim --fresh-home -- "$@"' agent "$@"
            - agent
          args: {{COMMAND}}
          workingDir: /work
          env:
            - { name: HOME, value: /home/agent }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
            # The default profile forbids unshare. A Localhost profile that allows it is tighter than this.
            seccompProfile: { type: Unconfined }
          resources:
            requests: { cpu: 250m, memory: 512Mi }
            limits: { memory: 4Gi }
          volumeMounts:
            - { name: socket, mountPath: /llm-sock, readOnly: true }
            - { name: work, mountPath: /work }
            - { name: home, mountPath: /home/agent }
            - { name: agent-tmp, mountPath: /tmp }
      volumes:
        - { name: key, secret: { secretName: {{SECRET}}, optional: {{KEY_IS_OPTIONAL}} } }
        - { name: logs, persistentVolumeClaim: { claimName: {{LOG_CLAIM}} } }
        - { name: socket, emptyDir: {} }
        - { name: proxy-tmp, emptyDir: {} }
        - { name: agent-tmp, emptyDir: {} }
        - { name: home, emptyDir: {} }
        - { name: work, emptyDir: {} }
