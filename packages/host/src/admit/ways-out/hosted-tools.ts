import type { Api } from '../../apis/api.ts';
import type { JsonNode } from '../../json/json-node.ts';
import type { HostSettings } from '../../settings.ts';

/** Items that only record what a server once offered. */
const LISTINGS = ['mcp_list_tools', 'mcp_tool_listing'];

export const isAllowedTool = (kind: string, allowed: string[]): boolean =>
  allowed.some((name) => kind === name || kind.startsWith(`${name}_`));

/** Removes the tools that would run outside the sandbox. They are not refused, because Codex declares one in every call. */
export class HostedTools {
  readonly removed = new Set<string>();
  private readonly removedNames = new Set<string | undefined>();

  constructor(
    private readonly api: Api,
    private readonly settings: HostSettings,
  ) {}

  /** Cleans whatever one object declares: the body, a namespace, an item that adds tools, or a message. */
  clean(object: JsonNode): void {
    const tools = object.get('tools');
    if (tools && !LISTINGS.includes(object.get('type')?.text ?? '')) this.cleanList(object, 'tools', tools);
    for (const name of ['content', 'tool_changes']) {
      object.get(name)?.keepItems((block) => {
        const definition = block.get('tool')?.get('definition');
        return !definition || this.keeps(definition);
      });
    }
  }

  /** Takes away what the upstream would reject for naming a tool that is gone. */
  tidy(body: JsonNode): void {
    const functions = body.get('functions');
    if (functions) this.cleanList(body, 'functions', functions);
    const choice = body.get('tool_choice');
    // Naming a hosted tool is enough for some providers to offer it.
    const chosen = choice?.get('type')?.text ?? '';
    if (choice?.members && !/^(auto|any|none|tool|function|custom|allowed_tools)$/.test(chosen) && !this.keeps(choice))
      body.delete('tool_choice');
    if (this.removed.size === 0) return;
    const name = choice?.get('name')?.text;
    const offered = (choice?.get('allowed_tools') ?? choice)?.get('tools');
    if ((name && this.removedNames.has(name)) || offered?.items?.length === 0) body.delete('tool_choice');
    if (body.get('tools')?.items?.length === 0)
      for (const field of ['tools', 'tool_choice', 'parallel_tool_calls']) body.delete(field);
  }

  private cleanList(owner: JsonNode, name: string, list: JsonNode): void {
    if (list.items) return list.keepItems((tool) => this.keeps(tool));
    owner.delete(name);
    this.removed.add('unknown');
  }

  private keeps(tool: JsonNode): boolean {
    // LiteLLM searches its vector stores for any tool that has this member.
    const kind = tool.get('vector_store_ids')
      ? 'file_search'
      : tool.members
        ? this.api.hostedTool?.(tool, this.settings.upstream.kind)
        : 'unknown';
    const allowed = this.settings.allow.hostedTools;
    if (kind === undefined || isAllowedTool(kind, allowed) || allowed.includes(tool.get('type')?.text ?? ''))
      return true;
    this.removed.add(kind);
    this.removedNames.add(tool.get('name')?.text);
    return false;
  }
}
