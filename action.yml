name: llm-proxy-manager
description: Run an agent in a sandbox with no network and no key, with its LLM calls billed, capped and on the record.

inputs:
  command:
    description: A shell script to run inside the sandbox.
    required: true
  key:
    description: The key of LiteLLM or the provider, from `secrets`. The runner prints any other value before it can be masked.
  key-file:
    description: A file that holds the key, for one that an earlier step has made.
  upstream:
    description: host:port, an http(s) URL, or demo. By default LITELLM_HOST, or the usual address of upstream-kind.
  upstream-kind:
    description: litellm, anthropic, openai or gemini.
  max-cost:
    description: The budget in US dollars.
  timeout:
    description: Ends the command after this long, such as 30m. Unlike the step's timeout-minutes, it keeps the outputs.
  transcript:
    description: With true, the conversation is kept beside the log, and the step summary lists the tool calls.
  config:
    description: A config file, relative to working-directory. The other inputs beat it.
  sandbox:
    description: auto (the default), bwrap, landlock, docker, podman or firejail. auto takes bwrap where it works, and else landlock.
  workspace:
    description: live (the default), copy or shared. With copy the checkout is not changed, and the patch output has the work.
  branch:
    description: Puts the work on a new local branch of this name, for a later step to push. It implies workspace copy.
  image:
    description: The image, for docker and podman.
  run-id:
    description: By default it is made from the repository, the workflow run and the job.
  flags:
    description: More flags for `llm-proxy-manager run`, one on each line, such as --model=claude-*.
  working-directory:
    description: The folder that the agent may write.
    default: .

outputs:
  run-id:
    description: The run that the calls were billed to.
    value: ${{ steps.report.outputs.run-id }}
  cost:
    description: In US dollars. Empty if it is not known.
    value: ${{ steps.report.outputs.cost }}
  input-tokens:
    description: Input that was neither read from a cache nor written to one. Empty if it is not known.
    value: ${{ steps.report.outputs.input-tokens }}
  cache-read-tokens:
    description: Input read from a cache. Empty if it is not known.
    value: ${{ steps.report.outputs.cache-read-tokens }}
  cache-write-tokens:
    description: Input written to a cache. Empty if it is not known.
    value: ${{ steps.report.outputs.cache-write-tokens }}
  output-tokens:
    description: Output, with reasoning. Empty if it is not known.
    value: ${{ steps.report.outputs.output-tokens }}
  audit-log:
    description: The path of the audit log.
    value: ${{ steps.report.outputs.audit-log }}
  head:
    description: The hash of the log's last line, for `verify --head`.
    value: ${{ steps.report.outputs.head }}
  patch:
    description: With workspace copy, the path of a patch for `git apply`. The file is empty if nothing changed.
    value: ${{ steps.report.outputs.patch }}
  branch:
    description: The branch that was made. Empty if there was no work to put on it.
    value: ${{ steps.report.outputs.branch }}

runs:
  using: composite
  steps:
    - id: install
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: '"$GITHUB_ACTION_PATH/scripts/action/install"'
      env:
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_SANDBOX: ${{ inputs.sandbox }}

    - id: run
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      # With exec, the signal of a cancelled job reaches the command.
      run: exec "$GITHUB_ACTION_PATH/scripts/action/run"
      env:
        STATE_DIR: ${{ steps.install.outputs.state-dir }}
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_KEY: ${{ inputs.key }}
        INPUT_KEY_FILE: ${{ inputs.key-file }}
        INPUT_TIMEOUT: ${{ inputs.timeout }}
        INPUT_TRANSCRIPT: ${{ inputs.transcript }}
        INPUT_UPSTREAM: ${{ inputs.upstream }}
        INPUT_UPSTREAM_KIND: ${{ inputs.upstream-kind }}
        INPUT_MAX_COST: ${{ inputs.max-cost }}
        INPUT_SANDBOX: ${{ inputs.sandbox }}
        INPUT_WORKSPACE: ${{ inputs.workspace }}
        INPUT_BRANCH: ${{ inputs.branch }}
        INPUT_IMAGE: ${{ inputs.image }}
        INPUT_RUN_ID: ${{ inputs.run-id }}
        INPUT_FLAGS: ${{ inputs.flags }}

    - id: report
      if: always() && steps.install.outputs.state-dir != ''
      shell: bash
      run: node "$GITHUB_ACTION_PATH/scripts/action/report.mjs"
      env:
        STATE_DIR: ${{ steps.install.outputs.state-dir }}
        INPUT_BRANCH: ${{ inputs.branch }}
