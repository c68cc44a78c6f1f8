"""The steps of the pipeline: sources, then quality, then report."""
