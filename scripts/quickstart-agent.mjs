// What scripts/quickstart runs inside the sandbox. Its one argument, if any, is the model to ask.
import { networkInterfaces } from 'node:os';

async function call(path, body) {
  const response = await fetch(
    process.env.OPENAI_BASE_URL + path,
    body && { method: 'POST', body: JSON.stringify(body) },
  );
  if (response.ok) return response.json();
  console.error(`${path} answered ${response.status}: ${await response.text()}`);
  process.exit(1);
}

const keys = Object.entries(process.env).filter(([name]) => /KEY|TOKEN|SECRET/.test(name));
console.log('\nInside the sandbox');
console.log(`  network interfaces: ${Object.keys(networkInterfaces()).join(', ')}`);
console.log(`  keys: ${keys.map((entry) => entry.join('=')).join(', ')}`);

const model = process.argv[2] ?? (await call('/models')).data.find(({ id }) => !/\*|embed/.test(id))?.id;
if (!model) {
  console.error('The upstream lists no chat model. Name one: scripts/quickstart MODEL');
  process.exit(1);
}
const reply = await call('/chat/completions', {
  model,
  messages: [{ role: 'user', content: 'Say hello in one line.' }],
});
console.log(`  reply from ${model}: ${JSON.stringify(reply.choices[0].message.content)}\n`);
