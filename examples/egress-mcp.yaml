# Lets the agent use a remote MCP server, with a token that it never holds.
#
#   MCP_TOKEN=... llm-proxy-manager run --egress egress-mcp.yaml -- claude
#
# Add https://mcp.example.com/mcp to the agent's own settings as usual, with no header.
hosts:
  - host: mcp.example.com
    # MCP sends messages by POST, listens by GET, and ends a session by DELETE.
    methods: [GET, POST, DELETE]
    paths: [/mcp]
    inject:
      Authorization: Bearer ${MCP_TOKEN}
