# A Prefect server, PostgreSQL, the job and the desk. Ports are published on loopback only.
# Put DB_PASSWORD (letters and digits) and PREFECT_AUTH (USER:PASSWORD) in a file .env beside this,
# and PMF_WEB_PASSWORD for the desk. The other settings named below may go there too.
name: pmf

x-image: &image
  build:
    context: ..
    dockerfile: deployment/Dockerfile
  init: true
  restart: unless-stopped

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: pmf
      POSTGRES_PASSWORD: ${DB_PASSWORD:?set DB_PASSWORD in .env}
    ports:
      - 127.0.0.1:${DB_PORT:-5432}:5432
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, pmf]
      interval: 5s
      retries: 24

  prefect:
    <<: *image
    # Inside its container it must listen on every address, so it asks for a password.
    command: [prefect, server, start, --host, 0.0.0.0]
    environment:
      PREFECT_SERVER_API_AUTH_STRING: ${PREFECT_AUTH:?set PREFECT_AUTH in .env}
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
    ports:
      - 127.0.0.1:4200:4200
    volumes:
      - prefect:/var/lib/pmf/prefect
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:4200/api/health')"]
      interval: 10s
      retries: 18

  job:
    <<: *image
    depends_on: &needs
      postgres: {condition: service_healthy}
      prefect: {condition: service_healthy}
    environment: &settings
      PREFECT_API_URL: http://prefect:4200/api
      PREFECT_API_AUTH_STRING: ${PREFECT_AUTH}
      PMF_RESULTS_URL: postgresql+psycopg://pmf:${DB_PASSWORD}@postgres/pmf
      # By default the built-in plant tables, beside the results.
      PMF_PLANT_URL: ${PMF_PLANT_URL:-postgresql+psycopg://pmf:${DB_PASSWORD}@postgres/pmf}
      PMF_CRON: ${PMF_CRON:-0 2 * * *}
      PMF_TIMEZONE: ${PMF_TIMEZONE:-UTC}
      PMF_NOTIFY_BLOCK: ${PMF_NOTIFY_BLOCK:-}
      PMF_KEEP_DAYS: ${PMF_KEEP_DAYS:-}
      PMF_WORKERS: ${PMF_WORKERS:-}
      PMF_DASK_ADDRESS: ${PMF_DASK_ADDRESS:-}
      PMF_EFFORT: ${PMF_EFFORT:-}
      PMF_PROGRAM_EFFORT: ${PMF_PROGRAM_EFFORT:-}
      PMF_RETRIES: ${PMF_RETRIES:-}
      PMF_WAIT_MINUTES: ${PMF_WAIT_MINUTES:-}
      # In .env it names a folder of the host, which is mounted here.
      PMF_QUERIES_DIR: ${PMF_QUERIES_DIR:+/etc/pmf/queries}
      PMF_WEB_URL: ${PMF_WEB_URL:-http://127.0.0.1:8080}
    volumes:
      - files:/var/lib/pmf
      - ${PMF_QUERIES_DIR:-no-queries}:/etc/pmf/queries:ro
      - ./inbox:/var/lib/pmf/inbox:ro
      # The boards that planners store from the desk.
      - boards:/var/lib/pmf/inbox/desk:ro

  desk:
    <<: *image
    # Inside its container it must listen on every address, and will not without a password.
    command: [pmf, web, --host, 0.0.0.0]
    depends_on: *needs
    environment:
      <<: *settings
      PMF_WEB_PASSWORD: ${PMF_WEB_PASSWORD:?set PMF_WEB_PASSWORD in .env}
      PMF_WEB_EDIT: ${PMF_WEB_EDIT:-}
      # The proxy's address as the container sees it: the gateway of this project's network.
      FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-127.0.0.1}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - files:/var/lib/pmf
      - ${PMF_QUERIES_DIR:-no-queries}:/etc/pmf/queries:ro
      - boards:/var/lib/pmf/inbox/desk
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/health')"]
      interval: 30s

volumes:
  database:
  prefect:
  files:
  boards:
  no-queries:
