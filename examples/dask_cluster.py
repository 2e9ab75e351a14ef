"""Spread a slow simulation over a Dask cluster."""

import time

from distributed import Client, LocalCluster

import cyswarm


def simulation(x):
    time.sleep(0.002)
    return (x[0] - 1) ** 2 + (x[1] + 2) ** 2


if __name__ == "__main__":
    cluster = LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        result = cyswarm.minimize(simulation, [(-5, 5)] * 2, maxfev=500, workers=client, rng=1)
    print(result)
