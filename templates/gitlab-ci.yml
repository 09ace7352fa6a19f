# Include this file, and give a job `extends: .llm-proxy`. docs/guides/ci.md has an example.
#
# It reads three variables, and gives them no defaults, which would outrank yours at the top level:
#   LLM_PROXY_PACKAGE  what npm installs: a git URL or a tarball of llm-proxy-manager
#   LLM_PROXY_COMMAND  the script for the sandbox. Give it `expand: false`.
#   LLM_PROXY_FLAGS    more flags for `llm-proxy-manager run`, split at spaces
.llm-proxy:
  image: node:24
  script:
    - ': "${LLM_PROXY_COMMAND:?Set it to the script that the sandbox runs.}"'
    - |
      if [ -n "${CI_JOB_TOKEN:-}" ] && [ "${LLM_PROXY_COMMAND#*"$CI_JOB_TOKEN"}" != "$LLM_PROXY_COMMAND" ]; then
        echo "GitLab put the job's token into LLM_PROXY_COMMAND. Give that variable expand: false." >&2
        exit 1
      fi
    # bubblewrap is of use only where namespaces may be made. Elsewhere the sandbox is Landlock, which needs no package.
    - |
      if [ "$(id -u)" = 0 ] && unshare --net true 2>/dev/null && ! { command -v bwrap && command -v socat; } >/dev/null; then
        apt-get update -qq && apt-get install -y -qq bubblewrap socat || echo 'Going on without bubblewrap.' >&2
      fi
    - export LLM_PROXY_DEFAULT_SANDBOX=auto
    # In the home, which needs no root and which the agent cannot write. Install scripts have no need of the key.
    - export PATH="$PATH:$HOME/.cache/llm-proxy-$CI_JOB_ID/bin"
    - command -v llm-proxy-manager || env -u LITELLM_MASTER_KEY npm install --global --prefix "$HOME/.cache/llm-proxy-$CI_JOB_ID" "${LLM_PROXY_PACKAGE:?Set it to a git URL or a tarball.}"
    # The runner leaves the job's token in the remote's URL, which --workspace shared would show.
    - git remote set-url origin "$CI_PROJECT_URL.git" 2>/dev/null || true
    - set -f
    - llm-proxy-manager run --audit-log "llm-proxy/$CI_JOB_ID.jsonl" ${LLM_PROXY_FLAGS:-} -- sh -ec "$LLM_PROXY_COMMAND"
  after_script:
    - export PATH="$PATH:$HOME/.cache/llm-proxy-$CI_JOB_ID/bin"
    - trap 'rm -rf "$HOME/.cache/llm-proxy-$CI_JOB_ID"' EXIT
    - llm-proxy-manager report "llm-proxy/$CI_JOB_ID.jsonl"
    # Removed first, since the agent could have left a link of that name.
    - rm -rf llm-proxy/report.html && llm-proxy-manager report "llm-proxy/$CI_JOB_ID.jsonl" --html >llm-proxy/report.html
  artifacts:
    when: always
    paths:
      - llm-proxy/$CI_JOB_ID.jsonl
      - llm-proxy/report.html
