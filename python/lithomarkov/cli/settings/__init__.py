"""`--config site.toml`: flags that are written once, and the file that repeats a run."""
