# /etc/dask/dask.yaml on every machine, the host too. Each needs only ca.pem and its own role's pair.
distributed:
  comm:
    require-encryption: true
    tls:
      ca-file: /etc/erpplan/tls/ca.pem
      scheduler:
        cert: /etc/erpplan/tls/scheduler.pem
        key: /etc/erpplan/tls/scheduler.key
      worker:
        cert: /etc/erpplan/tls/worker.pem
        key: /etc/erpplan/tls/worker.key
      client:
        cert: /etc/erpplan/tls/host.pem
        key: /etc/erpplan/tls/host.key
  scheduler:
    # How long the work of a machine that has fallen silent waits before it is done again.
    worker-ttl: 60s
    # Dask's pages ask for no certificate, so none is served.
    http:
      routes: [distributed.http.health]
  worker:
    http:
      routes: [distributed.http.health]
