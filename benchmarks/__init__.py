"""Speed and reliability, as ratios to peers in the same run: `python -m benchmarks.NAME`."""
