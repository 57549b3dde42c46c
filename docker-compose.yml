# POSTGRES_PASSWORD=... PERSPECTIVE_API_KEY=... docker compose up --build
# For many workers, add the file deploy/compose.workers.yml.
name: perspective

x-store: &store
  ConnectionStrings__Postgres: Host=postgres;Database=perspective;Username=perspective;Password=${POSTGRES_PASSWORD:?Choose a password of letters and digits};GSS Encryption Mode=Disable

x-perspective: &perspective
  build: .
  restart: unless-stopped
  # On SIGTERM a worker stops its solves and puts their jobs back in the queue.
  stop_grace_period: 40s
  healthcheck:
    test: [CMD, /app/perspective, health, "http://127.0.0.1:8080"]
    interval: 10s
    timeout: 10s
    start_period: 60s
  depends_on:
    migrate:
      condition: service_completed_successfully

services:
  migrate:
    build: .
    command: [migrate]
    environment: *store
    healthcheck:
      disable: true
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *perspective
    command: [serve, --urls, "http://*:8080"]
    environment:
      <<: *store
      Perspective__Workers: "0"
      Perspective__ApiKeys__default: ${PERSPECTIVE_API_KEY:?Choose an API key, such as the output of openssl rand -hex 32}
      Perspective__Admins: default
    ports:
      # Keys travel in clear over HTTP. Put a proxy with TLS in front before publishing on another address.
      - 127.0.0.1:5080:8080

  worker:
    <<: *perspective
    command: [worker, --urls, "http://*:8080"]
    environment: *store

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: perspective
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Choose a password of letters and digits}
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=perspective]
      interval: 2s
      retries: 30
    volumes:
      - postgres:/var/lib/postgresql/data

volumes:
  postgres:
