# bidi-mapper beside a headless Chrome: TOKEN=secret docker compose -f deploy/compose.sidecar.yml up --build
# Point clients at ws://localhost:9515/session?token=secret.
services:
  chrome:
    # Any image will do that offers the debugging port to the network. This one has no extensions.
    image: chromedp/headless-shell:stable
    init: true
    restart: unless-stopped
    shm_size: 1gb
    volumes:
      - shared:/shared

  mapper:
    build:
      context: ..
      target: sidecar
    ports:
      - '127.0.0.1:9515:9515'
    environment:
      BIDI_MAPPER_ATTACH: http://chrome:9222
      BIDI_MAPPER_SHARED_DIR: /shared
      BIDI_MAPPER_TOKEN: ${TOKEN:?Set TOKEN}
    volumes:
      - shared:/shared

volumes:
  shared:
    # Both containers' users must be able to write to it.
    driver_opts: { type: tmpfs, device: tmpfs, o: mode=1777 }
