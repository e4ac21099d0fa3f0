"""Speed and accuracy, each beside a peer in the same run. `docs/benchmarks.md` says how to run them."""
