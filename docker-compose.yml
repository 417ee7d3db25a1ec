# docker compose up --build --detach
# Settings go in a file .env beside this one: see docs/operations.md.
name: leveller

# By default Docker keeps a container's log without end.
x-logging: &logging
  driver: json-file
  options:
    max-size: 20m
    max-file: "5"

x-leveller: &leveller
  build: .
  init: true
  logging: *logging
  env_file:
    - path: .env
      required: false
  environment:
    # These outrank env_file, so each asks for the value in .env itself.
    LEVELLER_DATABASE_URL: ${LEVELLER_DATABASE_URL:-postgresql://leveller@postgres:5432/leveller}
    LEVELLER_BROKER_URL: ${LEVELLER_BROKER_URL:-redis://redis:6379/0}
    # Outside the URL, a password needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:-leveller}

x-long-running: &long-running
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  migrate:
    <<: *leveller
    command: [leveller, migrate]
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: [*leveller, *long-running]
    command: [leveller, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - "127.0.0.1:8000:8000"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        # Without an empty ProxyHandler, it would ask the proxy in HTTP_PROXY.
        - >-
          from urllib.request import ProxyHandler, build_opener;
          build_opener(ProxyHandler({})).open("http://127.0.0.1:8000/readyz")
      interval: 10s
      timeout: 15s
      start_period: 30s

  worker:
    <<: [*leveller, *long-running]
    command: [leveller, worker]
    deploy:
      # Unlike --scale, a setting in .env holds for every later `up`.
      replicas: ${WORKER_CONTAINERS:-1}
    healthcheck:
      test:
        - CMD-SHELL
        - celery --app worker.inspection inspect ping --timeout 5 --destination "celery@$$(hostname)"
      interval: 60s
      timeout: 20s
      start_period: 120s

  postgres:
    image: postgres:17
    logging: *logging
    restart: unless-stopped
    environment:
      POSTGRES_USER: leveller
      POSTGRES_DB: leveller
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-leveller}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the first start opens the socket before it is done.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, leveller]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    logging: *logging
    restart: unless-stopped
    # It holds no data, and the API replaces whatever is lost.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 2s
      retries: 30

volumes:
  postgres:
