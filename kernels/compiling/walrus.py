"""Let Numba compile `(a := f()) < b`.

It shortens `$1 = f(); a = $1` to `a = f()`, though the comparison has yet to read `$1`.
"""

from swarmsweep.kernels.compiling.private import Interpreter, ir

_usual_end = Interpreter._end_current_block


def end_block(interpreter: Interpreter) -> None:
    """Give back its value to each temporary that has lost its assignment, and is still read."""
    block = interpreter.current_block
    makers = [(maker, maker.target) for maker in block.find_insts(ir.Assign)]
    _usual_end(interpreter)
    if lost := [(maker, target) for maker, target in makers if maker.target is not target]:
        read = {variable.name for statement in block.body for variable in statement.list_vars()}
        for maker, temporary in lost:
            if temporary.name in read:
                block.insert_after(ir.Assign(maker.target, temporary, maker.loc), maker)
                interpreter.definitions[temporary.name].append(maker.target)
