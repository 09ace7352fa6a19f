# Lets the agent fetch from and push to one repository, with a token that it never holds.
#
#   export GIT_BASIC=$(printf 'x-access-token:%s' "$TOKEN" | base64 -w0)
#   llm-proxy-manager run --egress egress-git.yaml -- claude
#
# The agent can push to any branch that the token may, so protect your main branch.
hosts:
  - host: git.example.com
    methods: [GET, POST]
    paths:
      - /team/app.git/info/refs
      - /team/app.git/git-upload-pack
      # Leave this line out to allow only fetching.
      - /team/app.git/git-receive-pack
    inject:
      Authorization: Basic ${GIT_BASIC}
