import { cpSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { ENGINES } from './support/engines.js';
import { makeNetwork, serving } from './support/network.js';
import { KEY, write } from './support/scratch.js';
import { complaintOf } from './support/validate.js';
import { LTS_NODE, makeWorld, ROOT } from './support/world.js';

/** Builds the Containerfile on Debian with Node and npm, which stands for the stock Node image. */
async function buildImage(podman) {
  const npm = dirname(dirname(realpathSync((await execa('which', ['npm'])).stdout)));
  await podman.ask('import', join(ROOT, '.cache/debian.tar'), 'localhost/debian');
  const context = join(podman.dir, 'base');
  cpSync(npm, join(context, 'usr/local/lib/npm'), { recursive: true });
  cpSync(LTS_NODE, join(context, 'usr/local/bin/node'));
  cpSync('/etc/ssl/certs/ca-certificates.crt', join(context, 'machine-cas.crt'));
  write(
    join(context, 'Containerfile'),
    `FROM localhost/debian
    COPY . /
    RUN ln -s /usr/local/lib/npm/bin/npm-cli.js /usr/local/bin/npm
    ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin NODE_EXTRA_CA_CERTS=/machine-cas.crt npm_config_registry=${(await execa('npm', ['config', 'get', 'registry'])).stdout}`,
  );
  const build = ['build', '--layers=false', '--network=host', '--isolation=chroot', '--pull=never'];
  await podman.ask(...build, '--tag', 'localhost/base', context);
  await podman.ask(...build, '--tag', 'localhost/llm-proxy-manager:test', '--build-arg', 'BASE=localhost/base', ROOT);
}

/** The pod that the Job controller would make for one index. */
function podOf(job, index, failures) {
  const labels = {
    'batch.kubernetes.io/job-name': job.metadata.name,
    'batch.kubernetes.io/controller-uid': '1a2b3c4d-0000-0000-0000-000000000000',
  };
  const annotations = {
    'batch.kubernetes.io/job-completion-index': String(index),
    'batch.kubernetes.io/job-index-failure-count': String(failures),
  };
  const spec = structuredClone(job.spec.template.spec);
  // Podman has no Job kind, and does not read the escape of a dollar sign.
  for (const container of spec.containers) container.args = container.args.map((word) => word.replaceAll('$$', '$'));
  return { apiVersion: 'v1', kind: 'Pod', metadata: { name: `pod-${index}`, labels, annotations }, spec };
}

const AGENT = `
  node -e 'fetch("http://127.0.0.1:4000/v1/models").then(() => "reached", () => "no way out").then(console.log)'
  ip -brief address show up | cut -d " " -f 1
  grep -E '^Cap(Eff|Bnd)' /proc/self/status | cut -f 2
  node -e 'fetch(process.env.OPENAI_BASE_URL + "/responses", { method: "POST", body: JSON.stringify({ model: "gpt-4o" }) }).then((reply) => console.log(reply.status))'
  echo "$RUN_ID/$ATTEMPT $(ls /logs /llm-key 2>/dev/null | grep -c 'jsonl\\|^key')"
  node -e 'fetch("https://b.test").catch(() => {})'
  env; cat /proc/*/environ /proc/*/cmdline; exit 6`;

test("the Job fits the API's schema, and takes any command", async () => {
  const { cli, dir } = await makeWorld();
  const { stdout } = await cli([
    'render',
    'kubernetes',
    '--completions',
    '20',
    '--max-cost',
    '5',
    '--',
    'echo',
    'a: "b"\n$(C) $$',
  ]);
  expect(await complaintOf('kubernetes-validate', '--strict', write(join(dir, 'job.yaml'), stdout))).toBeUndefined();
  const { spec } = parse(stdout);
  expect(spec).toMatchObject({ completionMode: 'Indexed', completions: 20, parallelism: 20 });
  expect(spec.template.spec.containers.map(({ args }) => args.at(-1))).toEqual(['--max-cost=5', 'a: "b"\n$$(C) $$$']);
  expect(stdout).not.toContain(KEY);
});

test('with --sandbox landlock, the Job fits the schema and the Restricted standard', async () => {
  const { cli, dir } = await makeWorld();
  const config = write(join(dir, 'llm.yaml'), 'sandbox: docker\ntimeout: 1h\n');
  const { stdout, stderr } = await cli([
    'render',
    'kubernetes',
    '--sandbox',
    'landlock',
    '--config',
    config,
    '--',
    'a',
  ]);
  expect(await complaintOf('kubernetes-validate', '--strict', write(join(dir, 'job.yaml'), stdout))).toBeUndefined();
  expect(stderr).toContain('no effect: sandbox.');
  const { securityContext, containers, volumes, ...others } = parse(stdout).spec.template.spec;
  expect(securityContext).toMatchObject({ runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } });
  expect(containers.map((container) => container.securityContext)).toEqual([
    { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ['ALL'] } },
  ]);
  for (const volume of volumes)
    expect(Object.keys(volume).join()).toMatch(/^name,(secret|persistentVolumeClaim|emptyDir)$/);
  expect(Object.keys(others).join()).not.toMatch(/host/i);
});

test('a config file goes into the Job, and what a pod cannot honour is said', async () => {
  const { cli, dir } = await makeWorld();
  const render = (text) => cli(['render', 'kubernetes', '--config', write(join(dir, 'llm.yaml'), text)]);
  const text = 'upstream: llm:1\nkey-command: echo $(cat /token)\nsandbox: docker\n';
  const { stdout, stderr } = await render(text);
  const [proxy] = parse(stdout).spec.template.spec.containers;
  expect([proxy.env[0].value, proxy.args]).toEqual([
    text.replace('$', '$$$$'),
    ['--upstream=http://llm:1', '--upstream-kind=litellm'],
  ]);
  expect(stderr).toContain('no effect: sandbox');
  expect((await render('egress: rules.yaml')).stderr).toContain('Write its rules under "egress"');
});

test(
  'its pods run for real: the agent is cut off from the network that it shares, and report totals the volume',
  { timeout: 900_000 },
  async () => {
    const { cli, spawn, dir, provider } = await makeWorld();
    const podman = await ENGINES.podman();
    onTestFinished(podman.stop);
    await buildImage(podman);

    // The pods' network is a namespace in which the upstream listens.
    const inside = await makeNetwork();
    await serving(
      spawn(['socat', '-d', '-d', `UNIX-LISTEN:${dir}/up.sock,fork`, `TCP:127.0.0.1:${provider.port}`]),
      'listening on',
    );
    await serving(
      spawn([...inside, 'socat', '-d', '-d', 'TCP-LISTEN:4000,fork', `UNIX:${dir}/up.sock`]),
      'listening on',
    );

    const [program, ...words] = [...inside, ...podman.enter, 'podman'];
    const inPodman = (...args) => execa(program, [...words, ...args], { env: podman.env, all: true });
    const play = (file) => inPodman('kube', 'play', '--network=host', file);

    const flags = [
      '--image',
      'localhost/llm-proxy-manager:test',
      '--upstream',
      '127.0.0.1:4000',
      '--config',
      write(
        join(dir, 'llm.yaml'),
        'upstream-kind: openai\nprice: gpt-4o=5,10,5\negress: { hosts: [{ host: a.test }] }',
      ),
    ];
    const job = parse((await cli(['render', 'kubernetes', ...flags, '--', 'sh', '-c', AGENT])).stdout);
    // Podman 4.3 mounts a Secret without decoding it.
    const asMounted = new RegExp(`${KEY}|${btoa(KEY)}`);
    const secret = { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'litellm' }, data: { key: btoa(KEY) } };
    for (const [index, failures] of [
      [0, 0],
      [1, 2],
    ]) {
      const file = write(
        join(dir, 'pod.yaml'),
        [...(index === 0 ? [secret] : []), podOf(job, index, failures)]
          .map((object) => stringify(object))
          .join('---\n'),
      );
      await play(file);
      const codes = [await podman.ask('wait', `pod-${index}-proxy`)];
      const proxyLog = await inPodman('logs', `pod-${index}-proxy`);
      expect(codes, proxyLog.all).toEqual(['0']);
      const { all: said } = await inPodman('logs', `pod-${index}-agent`);
      expect(said.split('\n').slice(0, 6)).toEqual([
        'no way out',
        'lo',
        '0000000000000000',
        '0000000000000000',
        '200',
        `agent-1a2b3c4d-${index}/${failures} 0`,
      ]);
      expect([await podman.ask('wait', `pod-${index}-agent`), asMounted.test(said)]).toEqual(['6', false]);
      // Podman 4 gives an emptyDir to every pod that uses its name.
      await podman.ask('pod', 'rm', '--force', '--time', '0', `pod-${index}`);
      await podman.ask(
        'volume',
        'rm',
        '--force',
        ...job.spec.template.spec.volumes.filter(({ emptyDir }) => emptyDir).map(({ name }) => name),
      );
    }

    // An agent's container that ends before it opens the FIFO must not leave the proxy waiting.
    const broken = podOf(job, 2, 0);
    broken.spec.containers[0].env.find(({ name }) => name === 'AGENT_WAIT').value = '1';
    broken.spec.containers[1].command = ['false'];
    await play(write(join(dir, 'pod.yaml'), stringify(broken)));
    expect(await podman.ask('wait', 'pod-2-proxy')).toBe('0');

    const command = ['--sandbox', 'landlock', '--', 'sh', '-c', AGENT];
    const restricted = parse((await cli(['render', 'kubernetes', ...flags, ...command])).stdout);
    await play(write(join(dir, 'pod.yaml'), stringify(podOf(restricted, 3, 0))));
    const exitCode = await podman.ask('wait', 'pod-3-agent');
    const { all: said } = await inPodman('logs', 'pod-3-agent');
    expect([exitCode, asMounted.test(said)], said).toEqual(['6', false]);
    expect(said).toMatch(/^no way out$.*^200\nagent-1a2b3c4d-3\/0 0$.*^JOB_COMPLETION_INDEX=3$/ms);

    expect(provider.calls.map(({ headers, body }) => [headers.authorization, body.user])).toEqual(
      ['0/0', '1/2', '3/0'].map((run) => [expect.stringMatching(asMounted), `agent-1a2b3c4d-${run}`]),
    );
    const volume = await podman.ask('volume', 'inspect', '--format', '{{.Mountpoint}}', 'llm-proxy-logs');
    expect(JSON.parse((await cli(['report', volume, '--json'])).stdout)).toMatchObject({
      requests: 3,
      costUsd: 0.0027,
      egress: { refusals: 3 },
      runs: Array(4).fill({ verdict: 'sealed' }),
    });
  },
);
