# Include this file, and give a job `extends: .llm-proxy`. docs/runners.md has an example.
.llm-proxy:
  image: node:24
  variables:
    # Required: what npm installs (a git URL or a tarball of llm-proxy-manager), and the script for the sandbox.
    LLM_PROXY_PACKAGE: ''
    LLM_PROXY_COMMAND: ''
    # More flags for `llm-proxy-manager run`, split at spaces.
    LLM_PROXY_FLAGS: ''
  script:
    - ': "${LLM_PROXY_COMMAND:?Set it to the script that the sandbox runs.}"'
    - command -v bwrap && command -v socat || { apt-get update -qq && apt-get install -y -qq bubblewrap socat; }
    # Install scripts have no need of the key.
    - command -v llm-proxy-manager || env -u LITELLM_MASTER_KEY npm install --global "${LLM_PROXY_PACKAGE:?Set it to a git URL or a tarball.}"
    # The runner leaves the job's token in the remote's URL, where the agent could read it.
    - git remote set-url origin "$CI_PROJECT_URL.git" 2>/dev/null || true
    - set -f
    - llm-proxy-manager run --audit-log "llm-proxy/$CI_JOB_ID.jsonl" $LLM_PROXY_FLAGS -- sh -ec "$LLM_PROXY_COMMAND"
  after_script:
    - llm-proxy-manager report "llm-proxy/$CI_JOB_ID.jsonl"
    # Removed first, since the agent could have left a link of that name.
    - rm -rf llm-proxy/report.html && llm-proxy-manager report "llm-proxy/$CI_JOB_ID.jsonl" --html >llm-proxy/report.html
  artifacts:
    when: always
    paths:
      - llm-proxy/$CI_JOB_ID.jsonl
      - llm-proxy/report.html
