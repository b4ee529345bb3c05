"""One run at a time: the `run` that solo optimisers, ours and users', are given."""
