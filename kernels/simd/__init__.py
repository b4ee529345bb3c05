"""Vector code written straight to LLVM: values, memory, random streams and elementary functions.

The functions use IEEE operations alone, the fused multiply-add among them. Each of those has one
correct result, so the bits depend neither on the machine nor on the width of the vector.
"""
