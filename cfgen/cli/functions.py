"""`cfgen functions`."""

from cfgen.cli.output import deliver
from cfgen.problem.catalogue import ALIASES, CONSTANTS, FUNCTIONS, OPERATIONS
from cfgen.results.summaries import table


def command() -> None:
    """List the functions and constants that an expression may use."""

    def described(name: str, meaning: str) -> str:
        others = [alias for alias, target in ALIASES.items() if target == name and alias.isascii()]
        return meaning + (f" (also {', '.join(others)})" if others else "")

    functions = [
        (f"{name}(order, x)" if each.has_order else f"{name}(x)", described(name, each.meaning))
        for name, each in FUNCTIONS.items()
    ]
    constants = [(name, described(name, meaning)) for name, (meaning, _) in CONSTANTS.items()]
    deliver(
        f"Functions\n{table([*functions, *OPERATIONS.items()])}\nConstants\n{table(constants)}\n"
    )
