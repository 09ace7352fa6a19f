// The lint rule that keeps imports running one way, between packages and inside each.
import { dirname, join, relative } from 'node:path';

/**
 * `imports` are the packages that it may use. `layers` are what lies directly in its src/, lowest first: each may
 * import only those before it. A package without `layers` has no folders.
 */
export const PACKAGES = {
  base: { imports: [] },
  audit: { imports: [] },
  host: {
    imports: ['audit', 'base'],
    layers:
      'settings.ts refusal.ts read-body.ts json apis admit upstream spend transcript host.ts for-minimal.ts index.ts',
  },
  minimal: { imports: ['base', 'host/for-minimal'] },
  tunnel: { imports: ['audit', 'base'], layers: 'wire rules gateway relay main.ts library.ts index.ts' },
  workspace: {
    imports: ['base'],
    layers:
      'request.ts files git guard store before after during stored open-copy.ts open-workspace.ts on-demand.ts guard-main.ts index.ts',
  },
  sandbox: {
    imports: ['base', 'workspace'],
    layers: 'plan agents tools home process kinds assemble-plan.ts prepare-sandbox.ts landlock-main.ts index.ts',
  },
  report: {
    imports: ['audit', 'base', 'host'],
    layers:
      'format.ts limit-words.ts transcript read-summary.ts record-line.ts change-lines.ts egress-lines.ts summary-lines.ts timeline.ts report.ts tables.ts chart.ts diff-html.ts html.ts index.ts',
  },
  manager: {
    imports: ['audit', 'base', 'host', 'report', 'sandbox', 'tunnel', 'workspace'],
    layers:
      'options debug-lines.ts settings state demo egress services otel proxy-process publish sandboxing manager.ts doctor reconcile render cli index.ts',
  },
};

const ROOT = join(import.meta.dirname, '../packages');

function placeOf(path) {
  const [name, source, layer, below] = relative(ROOT, path).split('/');
  return { name: source === 'src' ? name : undefined, layer, inFolder: below !== undefined };
}

function faultOfPlace({ name, layer, inFolder }) {
  if (!PACKAGES[name]) return `Add the package ${name} to scripts/import-order.js.`;
  const layers = PACKAGES[name].layers?.split(' ');
  if (layers ? !layers.includes(layer) : inFolder) return `Add ${layer} to the layers in scripts/import-order.js.`;
}

function faultOfImport(file, specifier) {
  const from = placeOf(file);
  const { imports = [], layers = '' } = PACKAGES[from.name] ?? {};
  const other = /^@llm-proxy\/(.*)/.exec(specifier)?.[1];
  if (other) return imports.includes(other) ? undefined : `${from.name} may not import ${other}.`;
  if (!specifier.startsWith('.') || specifier.endsWith('/package.json')) return undefined;
  const to = placeOf(join(dirname(file), specifier));
  if (to.name !== from.name) return 'Import another package by its name.';
  const rank = ({ layer }) => layers.split(' ').indexOf(layer);
  return rank(to) > rank(from) ? `${from.layer} lies below ${to.layer}, and may not import it.` : undefined;
}

export const importOrder = {
  create(context) {
    const report = (node, message) => message && context.report({ node, message });
    const check = ({ source }) =>
      typeof source?.value === 'string' && report(source, faultOfImport(context.filename, source.value));
    return {
      Program: (node) => report(node, faultOfPlace(placeOf(context.filename))),
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType': check,
    };
  },
};
