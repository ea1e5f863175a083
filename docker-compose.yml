# See docs/running.md. Settings come from the environment, or from a file named .env beside this one.
name: epm

x-epm: &epm
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgresql://epm@db/epm
    EPM_DATABASE_PASSWORD_FILE: /run/epm/database_password
    EPM_WORKER: separate
    EPM_ALLOWED_HOSTS: ${EPM_ALLOWED_HOSTS:-}
    EPM_HTTPS: ${EPM_HTTPS:-}
  volumes:
    - data:/data
    - secrets:/run/epm:ro
  depends_on:
    db:
      condition: service_healthy

services:
  # Makes the database's password at the first start, so that nobody has to choose or keep one.
  secrets:
    image: postgres:15-bookworm
    entrypoint:
      - sh
      - -c
      - test -s /run/epm/database_password || head -c 30 /dev/urandom | base64 > /run/epm/database_password
    volumes:
      - secrets:/run/epm

  db:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: epm
      POSTGRES_DB: epm
      POSTGRES_PASSWORD_FILE: /run/epm/database_password
    volumes:
      - database:/var/lib/postgresql/data
      - secrets:/run/epm:ro
    depends_on:
      secrets:
        condition: service_completed_successfully
    healthcheck:
      # By TCP, because the server that runs during the first start listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=epm]
      interval: 5s
      retries: 20

  web:
    <<: *epm
    command: [epm, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - ${EPM_LISTEN:-127.0.0.1:8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/health/', timeout=5)"]
      interval: 15s
      start_period: 120s

  worker:
    <<: *epm
    command: [epm, worker, --heartbeat, /tmp/heartbeat]
    healthcheck:
      test: [CMD-SHELL, find /tmp/heartbeat -mmin -1 | grep -q .]
      interval: 15s
      start_period: 120s

volumes:
  data:
  database:
  secrets:
