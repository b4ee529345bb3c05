import gc

from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("quick")

# Importing and compiling make millions of objects that live on, so collecting often is wasted.
gc.set_threshold(100_000)
