# Needs MYSQL_PASSWORD (letters and digits), JWT_SECRET and ENCRYPTION_KEY, in the environment or in a .env file.
x-claimbox: &claimbox
  build: .
  environment:
    DATABASE_URL: mysql://claimbox:${MYSQL_PASSWORD:?}@mysql:3306/claimbox
    JWT_SECRET: ${JWT_SECRET:?}
    ENCRYPTION_KEY: ${ENCRYPTION_KEY:?}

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
    ports: ['127.0.0.1:4000:4000']
    depends_on:
      migrate: { condition: service_completed_successfully }

volumes:
  mysql:
