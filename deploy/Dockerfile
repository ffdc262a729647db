# Build from the repository's top folder: docker build -f deploy/Dockerfile .
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
COPY deploy/install-packages /src/deploy/
RUN /src/deploy/install-packages build package
COPY . /src
WORKDIR /src
RUN cmake --preset release && cmake --build build -j "$(nproc)" && cd build && cpack

FROM ${BASE}
COPY --from=build /src/build/rwz_*.deb /tmp/
# A fixed id keeps a volume's files readable by later images.
RUN useradd --uid 10551 --user-group --home-dir /var/lib/rwz --shell /usr/sbin/nologin rwz \
    && apt-get update -qq \
    && apt-get install -qq -y --no-install-recommends /tmp/rwz_*.deb \
    && rm -rf /tmp/rwz_*.deb /var/lib/apt/lists/*
COPY deploy/entrypoint /usr/local/bin/rwzd-entrypoint

ENV RWZ_CACHE=/var/lib/rwz/cache.sqlite RWZD_TLS=/var/lib/rwz/tls RWZD_LISTEN=0.0.0.0:50551
USER 10551:10551
VOLUME /var/lib/rwz
EXPOSE 50551
HEALTHCHECK --interval=30s --timeout=10s --start-period=10s CMD ["rwzd", "health"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["rwzd-entrypoint"]
