# One image for the workers, the server and migrations. docs/deploy.md describes it.
FROM node:22.23.2-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN node scripts/build.js && npm prune --omit=dev --ignore-scripts --no-audit --no-fund
COPY deploy/agents agents
RUN if [ -f agents/package-lock.json ]; then npm ci --prefix agents --omit=dev --no-audit --no-fund; fi

FROM node:22.23.2-bookworm-slim
# Temporal's worker trusts the system's certificates, which the slim image leaves out.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates && rm -rf /var/lib/apt/lists/*
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/agents agents
USER node
ENTRYPOINT ["node", "dist/cli/main.js"]
CMD ["--help"]
