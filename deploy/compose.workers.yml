# Many workers, for jobs that share their search among them (options.workers):
# PERSPECTIVE_REPLICAS=16 docker compose -f docker-compose.yml -f deploy/compose.workers.yml up --build
services:
  worker:
    deploy:
      replicas: ${PERSPECTIVE_REPLICAS:-8}
    environment:
      # The replicas share one machine, and each would otherwise count on all of its cores and memory.
      Perspective__Cores: "1"
      Perspective__SolverMemoryMegabytes: "2048"

  postgres:
    # A busy worker holds about five connections, and the default of 100 is for all of them.
    command: [postgres, -c, max_connections=400]
