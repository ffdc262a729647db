# In this folder:
#   RWZD_HOSTS=lab.example.org docker compose up -d                # the name that clients will use
#   docker compose exec rwzd cat /var/lib/rwz/first-token          # the admin's token
#   docker compose cp rwzd:/var/lib/rwz/tls/server.crt .           # for every user
#   rwz login lab.example.org:50551 --cert server.crt
version: "3.8"

services:
  rwzd:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    image: rwz
    environment:
      RWZD_HOSTS: ${RWZD_HOSTS:-localhost}
    ports:
      - "${RWZD_PORT:-50551}:50551"
    volumes:
      - data:/var/lib/rwz
    restart: unless-stopped
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  data:
    name: rwz-data
