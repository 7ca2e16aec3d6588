"""Synthetic looped networks: a trunk with several reservoirs, and zones fed by parallel pipes."""

import numpy as np


def random_network(seed, *, zones=2, leaky=False, pattern=()):
    """The text of an EPANET model of about 15 junctions and 22 pipes."""
    rng = np.random.default_rng(seed)
    junctions, pipes = {}, []

    def junction(low, high):
        name = f"J{len(junctions) + 1}"
        junctions[name] = (rng.uniform(low, high), rng.choice([0, 4, 8, 15]) * rng.uniform(1, 1.5))
        return name

    def pipe(a, b, diameters):
        if rng.random() < 0.5:
            a, b = b, a
        size = rng.choice(diameters)
        pipes.append(f"{a} {b} {rng.uniform(200, 1500):.0f} {size} {rng.uniform(90, 140):.0f}")

    def ring(names, diameters):
        for a, b in zip(names, [*names[1:], names[0]], strict=True):
            pipe(a, b, diameters)

    trunk = [junction(25, 55) for _ in range(rng.integers(4, 7))]
    ring(trunk, [200, 250, 300, 400])
    reservoirs = {f"R{i + 1}": rng.uniform(78, 84) for i in range(rng.integers(2, 4))}
    for name in reservoirs:
        pipe(name, rng.choice(trunk), [250, 300, 400])
    feeders = list(trunk)
    for _ in range(zones):
        level = rng.uniform(0, 30)
        zone = [junction(level, level + 10) for _ in range(rng.integers(3, 6))]
        ring(zone, [150, 200, 250])
        for _ in range(rng.integers(2, 4)):
            pipe(rng.choice(feeders), rng.choice(zone), [100, 150, 200, 250, 300])
        feeders += zone[:2]

    lines = ["[TITLE]", f"Synthetic network {seed}", "[JUNCTIONS]"]
    lines += [f"{name} {z:.2f} {demand:.2f}" for name, (z, demand) in junctions.items()]
    lines += ["[RESERVOIRS]", *(f"{name} {head:.2f}" for name, head in reservoirs.items())]
    lines += ["[PIPES]", *(f"P{i + 1} {text}" for i, text in enumerate(pipes))]
    if leaky:
        lines += ["[EMITTERS]", *(f"{name} {rng.uniform(0.05, 0.3):.3f}" for name in junctions)]
    if pattern:
        lines += ["[PATTERNS]", "1 " + " ".join(map(str, pattern))]
    lines += ["[TIMES]", f"Duration {len(pattern)}:00"]
    lines += ["[OPTIONS]", "Units LPS", "Headloss H-W", "Accuracy 0.00001", "Trials 200", "[END]"]
    return "\n".join(lines) + "\n"
