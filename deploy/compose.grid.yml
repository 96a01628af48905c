# Selenium Grid with bidi-mapper as a relay target: docker compose -f deploy/compose.grid.yml up --build
# Point clients at http://localhost:4444. For more capacity, add a mapper and a relay node per machine.
services:
  hub:
    image: selenium/hub:4.48
    ports:
      - '127.0.0.1:4444:4444'

  relay:
    image: selenium/node-base:4.48
    depends_on:
      hub:
        condition: service_started
      mapper:
        condition: service_healthy
    environment:
      SE_EVENT_BUS_HOST: hub
      SE_NODE_GRID_URL: http://localhost:4444
      GENERATE_CONFIG: 'false'
    configs:
      - source: relay
        target: /opt/selenium/config.toml

  mapper:
    build: ..
    environment:
      # Its port is not published, so only Grid reaches it.
      BIDI_MAPPER_AUTH: 'false'
      BIDI_MAPPER_ALLOWED_HOSTS: mapper
      BIDI_MAPPER_MAX_SESSIONS: '4'
      # Docker's default seccomp profile gives Chromium no sandbox. Remove this if yours does.
      BIDI_MAPPER_SANDBOX: 'false'

configs:
  relay:
    content: |
      [events]
      publish = "tcp://hub:4442"
      subscribe = "tcp://hub:4443"

      [node]
      detect-drivers = false
      grid-url = "http://localhost:4444"
      override-max-sessions = true
      max-sessions = 4

      [relay]
      url = "http://mapper:9515"
      status-endpoint = "/status"
      configs = ["4", '{"browserName":"chrome"}']
