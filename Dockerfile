# Targets: `standalone` (the default) has Chromium; `sidecar` has no browser and is for --attach.
ARG BASE=node:24-bookworm-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
# Behind a proxy that inspects TLS, give its certificates with --secret id=ca,src=FILE.
RUN --mount=type=secret,id=ca \
    if [ -s /run/secrets/ca ]; then export NODE_EXTRA_CA_CERTS=/run/secrets/ca; fi \
    && npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY bin bin
COPY scripts scripts
COPY src src
RUN npm run build

FROM ${BASE} AS sidecar
RUN apt-get update \
    && apt-get install -y --no-install-recommends tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 mapper
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/dist/bundle dist/bundle
COPY --from=build /app/dist/THIRD-PARTY-NOTICES.txt ./
COPY bin bin
COPY deploy/healthcheck.js ./
USER 10001
ENV BIDI_MAPPER_HOST=0.0.0.0
EXPOSE 9515
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["node", "/app/healthcheck.js"]
# tini reaps the processes that a killed browser leaves to it.
ENTRYPOINT ["tini", "-s", "--", "node", "/app/bin/bidi-mapper.js"]

FROM sidecar AS standalone
USER root
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
       ca-certificates chromium fonts-liberation fonts-noto-color-emoji fonts-wqy-zenhei \
    && rm -rf /var/lib/apt/lists/*
USER 10001
