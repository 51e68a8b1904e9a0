"""Writes docs/algorithms.md from the algorithms' own help."""

from __future__ import annotations

from collections import Counter

from headless import ROOT, start_qgis

PAGE = ROOT / "docs" / "algorithms.md"
HEADER = "| Name | Meaning | Default |\n|---|---|---|"
# A parameter that this many algorithms share is described once.
SHARED_BY = 4


def row(parameter) -> str:
    text, default = [parameter.description() + "."], parameter.defaultValue()
    if parameter.type() == "enum":
        text.append("; ".join(f"{n} {label}" for n, label in enumerate(parameter.options())) + ".")
    if not parameter.flags() & parameter.Flag.FlagOptional and default is None:
        default = "required"
    meaning = " ".join([*text, parameter.help()]).strip()
    return f"| `{parameter.name()}` | {meaning} | {'' if default is None else default} |"


def manual(provider) -> str:
    from pepita.algorithms.provider import ALGORITHMS

    algorithms = [provider.algorithm(name) for name in ALGORITHMS]
    inputs = [[p for p in a.parameterDefinitions() if not p.isDestination()] for a in algorithms]
    counts = Counter(row(parameter) for own in inputs for parameter in own)
    shared = [text for text, count in counts.items() if count >= SHARED_BY]
    parts = [
        "# Algorithms",
        "Written by `make docs` from the algorithms' own help. Lags, ranges and radii are in the "
        "layer's unit, or metres for longitude and latitude. In a script, give a file, or "
        "`TEMPORARY_OUTPUT`, for each output marked optional that you want.",
        "## Shared parameters",
        "\n".join([HEADER, *shared]),
    ]
    for algorithm, own in zip(algorithms, inputs):
        names = ", ".join(f"`{p.name()}`" for p in own if row(p) in shared)
        rows = [row(p) for p in own if row(p) not in shared]
        outputs = ", ".join(output_name(algorithm, o) for o in algorithm.outputDefinitions())
        parts += [
            f"## {algorithm.displayName()}: `{algorithm.id()}`",
            *algorithm.shortHelpString().split("\n"),
            f"Shared parameters: {names}." if names else "",
            "\n".join([HEADER, *rows]) if rows else "",
            f"Outputs: {outputs}.",
        ]
    return "\n\n".join(filter(None, parts)) + "\n"


def output_name(algorithm, output) -> str:
    if output.type() == "outputNumber":
        return f"`{output.name()}` (a number)"
    optional = algorithm.parameterDefinition(output.name()).defaultValue() is None
    return f"`{output.name()}`" + " (optional)" * optional


if __name__ == "__main__":
    PAGE.write_text(manual(start_qgis()), "utf-8")
