# An agent fixes a test, and its work becomes a pull request. Copy this to .github/workflows/.
# Replace OWNER with where you keep llm-proxy-manager, and the upstream with your own.
on: workflow_dispatch
permissions:
  contents: write
  pull-requests: write
jobs:
  fix:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: npm ci # the sandbox has no network, so install the project's dependencies first
      - run: npm install --global --prefix ~/.local @anthropic-ai/claude-code && echo ~/.local/bin >> "$GITHUB_PATH"
      - uses: OWNER/llm-proxy-manager@main
        id: agent
        with:
          key: ${{ secrets.LITELLM_MASTER_KEY }}
          upstream: https://litellm.example.com
          max-cost: 5
          timeout: 30m
          branch: agent/fix-${{ github.run_id }}-${{ github.run_attempt }}
          command: claude -p "fix the failing test"
      - if: steps.agent.outputs.branch != ''
        env:
          GH_TOKEN: ${{ github.token }}
          BRANCH: ${{ steps.agent.outputs.branch }}
        run: |
          git -c credential.helper='!gh auth git-credential' push origin "refs/heads/$BRANCH"
          gh pr create --head "$BRANCH" --title 'Fix the failing test' --body 'Written by an agent. Review it as such.'
