# One block with emulated cranes, and its broker. See docs/deployment.md.

name: armg

x-armg: &armg
  image: armg-twin:0.1.0
  pull_policy: never
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  configs:
    - source: site
      target: /etc/armg/site.toml

services:
  broker:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    user: mosquitto
    command: ["sh", "/mosquitto/config/start.sh"]
    environment:
      TWIN_PASSWORD: ${TWIN_PASSWORD:?}
      OPERATOR_PASSWORD: ${OPERATOR_PASSWORD:?}
      TOS_PASSWORD: ${TOS_PASSWORD:-}
      VIEWER_PASSWORD: ${VIEWER_PASSWORD:-}
      GATEWAY_PASSWORD: ${GATEWAY_PASSWORD:-}
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./mosquitto:/mosquitto/config:ro
      - broker:/mosquitto/data

  twin:
    <<: *armg
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    stop_grace_period: 30s
    depends_on: [broker]
    environment:
      ARMG_MQTT_USERNAME: twin
      ARMG_MQTT_PASSWORD: ${TWIN_PASSWORD:?}
    ports: ["127.0.0.1:9464:9464"]
    volumes: ["journal:/data"]

  # Remove this service once site.toml names real PLCs.
  cranes:
    <<: *armg
    command: ["emulate", "--site", "/etc/armg/site.toml"]
    healthcheck:
      disable: true

  operator:
    <<: *armg
    profiles: [clients]
    command: ["tui", "--site", "/etc/armg/site.toml"]
    environment:
      ARMG_MQTT_USERNAME: operator
      ARMG_MQTT_PASSWORD: ${OPERATOR_PASSWORD:?}
    healthcheck:
      disable: true

configs:
  site:
    file: ./site.toml

volumes:
  broker:
  journal:
