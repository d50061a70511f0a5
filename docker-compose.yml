# Postgres, Temporal, workers and the server on one machine. docs/deploy.md says how to start it, and what was tested.
name: durable-rails

x-environment: &environment
  DATABASE_URL: postgres://rails@postgres:5432/rails
  PGPASSWORD: ${RAILS_DB_PASSWORD:?Set it in .env}
  TEMPORAL_ADDRESS: temporal:7233
  TEMPORAL_NAMESPACE: durable-rails
  DURABLE_RAILS_LOG_FORMAT: json
  OTEL_EXPORTER_OTLP_ENDPOINT: ${OTEL_EXPORTER_OTLP_ENDPOINT:-}
  OTEL_EXPORTER_OTLP_HEADERS: ${OTEL_EXPORTER_OTLP_HEADERS:-}

x-app: &app
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  environment: *environment

x-service: &service
  <<: *app
  restart: unless-stopped
  depends_on:
    migrate: { condition: service_completed_successfully }
    temporal-namespace: { condition: service_completed_successfully }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s
    timeout: 8s
    retries: 3
    start_period: 60s

services:
  server:
    <<: *service
    command: [serve, --host, 0.0.0.0, --port, '8080']
    environment:
      <<: *environment
      DURABLE_RAILS_TOKEN: ${DURABLE_RAILS_TOKEN:?Set it in .env}
    ports: ['127.0.0.1:8080:8080']
    stop_grace_period: 15s

  worker:
    <<: *service
    command: [worker, agents/index.ts, --grace, '30', --health-port, '8080']
    # Models' keys, and whatever else the agents need.
    env_file: [{ path: worker.env, required: false }]
    deploy: { replicas: 2 }
    # --grace, and then up to 5 s each to tell Temporal and to flush telemetry.
    stop_grace_period: 45s

  migrate:
    <<: *app
    command: [migrate]
    depends_on:
      postgres: { condition: service_healthy }

  postgres:
    image: postgres:17.11-bookworm
    restart: unless-stopped
    command: [postgres, -c, max_connections=300]
    shm_size: 256mb
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
      RAILS_DB_PASSWORD: ${RAILS_DB_PASSWORD:?Set it in .env}
      TEMPORAL_DB_PASSWORD: ${TEMPORAL_DB_PASSWORD:?Set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./deploy/postgres-init.sql:/docker-entrypoint-initdb.d/init.sql:ro
    healthcheck:
      # Over TCP, which the temporary server of the first start does not answer.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, postgres]
      interval: 5s
      timeout: 5s
      retries: 5
      start_period: 60s
    stop_grace_period: 60s

  temporal-schema:
    image: temporalio/admin-tools:1.32.2
    command: [sh, /deploy/temporal-schema.sh]
    environment:
      SQL_PLUGIN: postgres12
      SQL_HOST: postgres
      SQL_PORT: '5432'
      SQL_USER: temporal
      SQL_PASSWORD: ${TEMPORAL_DB_PASSWORD:?Set it in .env}
    volumes: ['./deploy/temporal-schema.sh:/deploy/temporal-schema.sh:ro']
    depends_on:
      postgres: { condition: service_healthy }

  temporal:
    image: temporalio/server:1.32.2
    restart: unless-stopped
    environment:
      DB: postgres12
      POSTGRES_SEEDS: postgres
      DB_PORT: '5432'
      POSTGRES_USER: temporal
      POSTGRES_PWD: ${TEMPORAL_DB_PASSWORD:?Set it in .env}
      BIND_ON_IP: 0.0.0.0
      # Fixed for the life of Temporal's database.
      NUM_HISTORY_SHARDS: '64'
      DYNAMIC_CONFIG_FILE_PATH: /deploy/temporal-config.yaml
    volumes: ['./deploy/temporal-config.yaml:/deploy/temporal-config.yaml:ro']
    depends_on:
      temporal-schema: { condition: service_completed_successfully }
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, '7233']
      interval: 5s
      timeout: 5s
      retries: 5
      start_period: 60s
    stop_grace_period: 30s

  temporal-namespace:
    image: temporalio/admin-tools:1.32.2
    command: [sh, /deploy/temporal-namespace.sh]
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_NAMESPACE: durable-rails
    volumes: ['./deploy/temporal-namespace.sh:/deploy/temporal-namespace.sh:ro']
    depends_on:
      temporal: { condition: service_healthy }

  temporal-ui:
    image: temporalio/ui:2.55.0
    restart: unless-stopped
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_DEFAULT_NAMESPACE: durable-rails
      # It has no login.
      TEMPORAL_DISABLE_WRITE_ACTIONS: 'true'
    ports: ['127.0.0.1:8233:8080']
    depends_on:
      temporal: { condition: service_healthy }
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8080/healthz']
      interval: 10s
      timeout: 5s
      retries: 3
      start_period: 30s

volumes:
  postgres:
