# ERPPLAN_PASSWORD=... docker compose --file deploy/compose.yaml run --rm erpplan [COMMAND...]
name: erpplan

services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_DB: erp
      POSTGRES_USER: erpplan
      POSTGRES_PASSWORD_FILE: /run/secrets/password
    secrets: [password]
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, on which the server does not listen while it is still being set up.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=erpplan, --dbname=erp]
      interval: 2s
      retries: 30
    restart: unless-stopped

  erpplan:
    image: erpplan:0.1.0
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      ERPPLAN_HOST: postgres
      ERPPLAN_PASSWORD_FILE: /run/secrets/password
    secrets: [password]
    volumes:
      - ./erpplan.toml:/etc/erpplan/erpplan.toml:ro
      - data:/var/lib/erpplan
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    init: true

secrets:
  password:
    environment: ERPPLAN_PASSWORD

volumes:
  database:
  data:
