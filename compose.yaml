# Needs MYSQL_PASSWORD (letters and digits), ENCRYPTION_KEY, and JWT_SECRET unless there is a JWKS_URL.
# Those three may come from the environment. Any other setting goes in a .env file, which needs Compose 2.24.
x-claimbox: &claimbox
  build: .
  env_file:
    - { path: .env, required: false }
  environment:
    DATABASE_URL: mysql://claimbox:${MYSQL_PASSWORD:?}@mysql:3306/claimbox
    JWT_SECRET: ${JWT_SECRET:-}
    ENCRYPTION_KEY: ${ENCRYPTION_KEY:?}
    HOST: 0.0.0.0
    PORT: ${PORT:-4000}

services:
  mysql:
    image: mysql:8.4
    restart: unless-stopped
    environment:
      MYSQL_DATABASE: claimbox
      MYSQL_USER: claimbox
      MYSQL_PASSWORD: ${MYSQL_PASSWORD:?}
      MYSQL_RANDOM_ROOT_PASSWORD: 'yes'
    volumes: [mysql:/var/lib/mysql]
    healthcheck:
      test: [CMD, mysqladmin, ping, --host=127.0.0.1]
      interval: 2s
      retries: 60

  migrate:
    <<: *claimbox
    command: migrate
    depends_on:
      mysql: { condition: service_healthy }

  claimbox:
    <<: *claimbox
    restart: unless-stopped
    # The server takes up to 25 s to finish its requests, and Docker would kill it after 10.
    stop_grace_period: 30s
    ports: ['127.0.0.1:${PORT:-4000}:${PORT:-4000}']
    depends_on:
      migrate: { condition: service_completed_successfully }

volumes:
  mysql:
