"""Making runs: the launcher, the recorder, and the tape, timing and ending of a run."""
