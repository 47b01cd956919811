"""Making an ensemble of any model: seeds, threads, executors, streaming and progress."""
