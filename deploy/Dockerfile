# From the top of the checkout: docker build --file deploy/Dockerfile --tag erpplan .
FROM python:3.11-slim AS build
COPY pyproject.toml constraints.txt README.md LICENSE /src/
COPY erpplan /src/erpplan
COPY plugins /src/plugins
COPY adapters /src/adapters
RUN python -m venv /opt/erpplan \
    && /opt/erpplan/bin/pip install --no-cache-dir --constraint /src/constraints.txt "/src[mariadb,web,cluster]"

FROM python:3.11-slim
COPY --from=build /opt/erpplan /opt/erpplan
# Numba keys its cache by processor, so code compiled for the building machine would be of no use on another.
ENV PATH=/opt/erpplan/bin:$PATH NUMBA_CACHE_DIR=/var/cache/erpplan NUMBA_CPU_NAME=generic
RUN useradd --uid 10001 --user-group --home-dir /var/lib/erpplan erpplan \
    && install --directory --owner erpplan --group erpplan /var/lib/erpplan /var/cache/erpplan
USER 10001:10001
WORKDIR /var/lib/erpplan
RUN erpplan plugins --compile
ENTRYPOINT ["erpplan"]
CMD ["run", "/etc/erpplan/erpplan.toml"]
