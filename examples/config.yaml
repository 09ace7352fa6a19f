# Personal defaults. Copy the lines that you want into ~/.config/llm-proxy-manager/config.yaml.
# Each key is a flag of `llm-proxy-manager run`, and a flag beats it.

# Where calls go. For a provider's own API, write `upstream-kind: anthropic` in place of this.
upstream: localhost:4000
# A file that holds only the key, so that it need not be in your shell's environment.
# key-file: ~/.config/llm-proxy-manager/key

# In US dollars, for each run.
max-cost: 5
# Keep each conversation beside its log.
transcript: true

# Files in a project that the agent sees as empty.
hide:
  - .env.production
  - '*.tfstate'
