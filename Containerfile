# The image for `render kubernetes`. Build it after scripts/setup, and add your agent in an image FROM it.
ARG BASE=node:24-slim
FROM ${BASE}

RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates git iproute2 socat tini \
  && rm -rf /var/lib/apt/lists/*

WORKDIR /opt/llm-proxy-manager
COPY package.json ./
COPY dist dist
COPY templates templates
RUN npm pkg delete devDependencies scripts \
  && npm install --ignore-scripts --no-audit --no-fund --no-package-lock --cache /tmp/npm \
  && rm -rf /tmp/npm \
  && chmod -R a+rX . \
  && for name in manager minimal tunnel; do ln -s "$PWD/dist/llm-proxy-$name.cjs" "/usr/local/bin/llm-proxy-$name"; done \
  && install -d -o 1000 -g 1000 /work /logs /llm-sock /home/agent

USER 1000:1000
WORKDIR /work
CMD ["llm-proxy-manager", "--help"]
