# From the repository's root: docker build -f deploy/Dockerfile -t armg-twin:0.1.0 .

FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY armg armg
COPY tui tui
COPY adapters adapters
COPY twin twin
COPY scheduler scheduler
RUN python -m venv /opt/armg && /opt/armg/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/armg /opt/armg
RUN useradd --uid 10001 --user-group --create-home armg \
    && install -d -o armg -g armg /data /var/cache/armg
USER 10001:10001
# numba reads its cache only from a folder that it can write, and only for the same processor.
ENV PATH=/opt/armg/bin:$PATH NUMBA_CACHE_DIR=/var/cache/armg NUMBA_CPU_NAME=generic
RUN python -c "from scheduler.solve import warm_up; warm_up()"

WORKDIR /data
VOLUME /data
EXPOSE 9464
HEALTHCHECK --interval=10s --timeout=5s --start-period=2m \
    CMD ["python", "-c", "from http.client import HTTPConnection as C; c = C('127.0.0.1', 9464); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["armg"]
CMD ["run", "--site", "/etc/armg/site.toml", "--data", "/data", "--log-json", "--metrics", "0.0.0.0:9464"]
