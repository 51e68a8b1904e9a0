"""Writes the manual's reference, its sources and its refusals, from the plugin's own texts.

Usage: reference.py en|pt
"""

from __future__ import annotations

import re
import sys
from collections import Counter

from headless import start_qgis
from manual import LOCALES, SOURCES, version

# A parameter that this many algorithms share is described once.
SHARED_BY = 4
# Only these few words are not in the catalogue, since the plugin never shows them.
WORDS = {
    "en": {
        "title": "Algorithms",
        "about": (
            "Every algorithm of the toolbox, with the names that scripts use. Distances are in "
            "the layer's unit, or in metres for longitude and latitude. In a script, give a file, "
            "or `TEMPORARY_OUTPUT`, for each optional output that you want. `make docs` writes "
            "this reference from the plugin's own texts."
        ),
        "shared": "Shared parameters",
        "header": "| Name | Meaning | Default |",
        "order": "Parameters, in order",
        "outputs": "Outputs",
        "required": "required",
        "in form": "{script}; {form} in the form",
        "optional": "optional",
        "number": "a number",
        "guide": (
            "The [manual's guide]({page}.md) shows it in use. [Sources](sources.md) says what to "
            "cite."
        ),
        "sources": "Sources, and how to cite",
        "cite": (
            "Cite the program, and the source of each method that you used. Every report ends "
            "with its own list. For the program:"
        ),
        "self": "The Pepita developers. *Pepita: geostatistics for QGIS*, version {version}.",
        "own": (
            "`CITATION.cff`, in the plugin's folder, has the same for reference managers. Some "
            "parts are Pepita's own, and have no other source: the automatic scale, the priors of "
            "the automatic model, tiles for many samples, the treatment of lines, and the "
            "estimate of the grain-flow delay. For those, cite the program. [Methods](methods.md) "
            "describes them, and says where Pepita departs from a source."
        ),
        "for": "| For | Cite |",
        "works": "Bibliography",
    },
    "pt": {
        "title": "Algoritmos",
        "about": (
            "Todos os algoritmos da caixa de ferramentas, com os nomes usados em scripts. As "
            "distâncias estão na unidade da camada, ou em metros para longitude e latitude. Em um "
            "script, informe um arquivo, ou `TEMPORARY_OUTPUT`, para cada saída opcional "
            "desejada. `make docs` gera esta referência a partir dos textos do próprio "
            "complemento."
        ),
        "shared": "Parâmetros comuns",
        "header": "| Nome | Significado | Padrão |",
        "order": "Parâmetros, em ordem",
        "outputs": "Saídas",
        "required": "obrigatório",
        "in form": "{script}; {form} no formulário",
        "optional": "opcional",
        "number": "um número",
        "guide": (
            "O [guia do manual]({page}.md) mostra como usar. As [referências](sources.md) dizem o "
            "que citar."
        ),
        "sources": "Referências e como citar",
        "cite": (
            "Cite o programa e a fonte de cada método utilizado. Todo relatório termina com a sua "
            "própria lista. Para o programa:"
        ),
        "self": "The Pepita developers. *Pepita: geostatistics for QGIS*, versão {version}.",
        "own": (
            "O arquivo `CITATION.cff`, na pasta do complemento, traz o mesmo para gerenciadores "
            "de referências. Algumas partes são próprias do Pepita e não têm outra fonte: a "
            "escala automática, as prioris do modelo automático, o cálculo por partes para muitas "
            "amostras, o tratamento das passadas e a estimativa do atraso no fluxo de grãos. Para "
            "elas, cite o programa. A página de [métodos](methods.md) as descreve "
            "e diz onde o Pepita difere de uma fonte."
        ),
        "for": "| Para | Cite |",
        "works": "Bibliografia",
    },
}
GUIDES = {
    "guide-spreadsheet": "importtable krige",
    "guide-variogram": "variogram variogrammap",
    "guide-survey": "survey",
    "guide-farm": "prescribe",
    "guide-yield": "clean classify zones",
    "guide-sampling": "plansamples",
    "guide-depth-time": "stackcolumns krigedepths krigetimes",
    "guide-forest": "totals",
    "tutorial": "explore fit dependence validate",
    "ideas": "compare krigefeatures indicator cokrige simulate krigerates",
}


def row(parameter, words: dict[str, str]) -> str:
    text, default = [f"**{parameter.description()}.**"], parameter.defaultValue()
    if parameter.type() == "enum":
        text.append("; ".join(f"{n} {label}" for n, label in enumerate(parameter.options())) + ".")
    if not parameter.flags() & parameter.Flag.FlagOptional and default is None:
        default = words["required"]
    in_form = parameter.guiDefaultValueOverride()
    if parameter.type() in ("enum", "boolean") and in_form not in (None, default):
        default = words["in form"].format(script=default, form=in_form)
    meaning = " ".join([*text, parameter.help()]).strip()
    return f"| `{parameter.name()}` | {meaning} | {'' if default is None else default} |"


def output_line(algorithm, output, words: dict[str, str]) -> str:
    kind = ""
    if output.type() == "outputNumber":
        kind = f" ({words['number']})"
    elif algorithm.parameterDefinition(output.name()).defaultValue() is None:
        kind = f" ({words['optional']})"
    return f"- `{output.name()}`: {output.description()}{kind}"


def algorithms_page(provider, words: dict[str, str]) -> list[str]:
    from pepita.algorithms.provider import ALGORITHMS

    algorithms = [provider.algorithm(name).create() for name in ALGORITHMS]
    inputs = [
        {p.name(): row(p, words) for p in each.parameterDefinitions() if not p.isDestination()}
        for each in algorithms
    ]
    counts, shared = Counter(item for own in inputs for item in own.items()), {}
    for (name, text), count in counts.items():
        if count >= max(SHARED_BY, counts[name, shared.get(name)] + 1):
            shared[name] = text
    header = f"{words['header']}\n|---|---|---|"
    parts = [f"# {words['title']}", words["about"], f"## {words['shared']}"]
    parts.append("\n".join([header, *shared.values()]))
    guides = {name: page for page, names in GUIDES.items() for name in names.split()}
    for algorithm, own in zip(algorithms, inputs):
        rows = [text for name, text in own.items() if text != shared.get(name)]
        parts += [
            f"## {algorithm.displayName()}: `{algorithm.id()}`",
            *algorithm.shortHelpString().split("\n"),
            words["guide"].format(page=guides[algorithm.name()]),
            f"{words['order']}: {', '.join(f'`{name}`' for name in own)}.",
            *["\n".join([header, *rows])] * bool(rows),
            f"### {words['outputs']}",
            "\n".join(output_line(algorithm, o, words) for o in algorithm.outputDefinitions()),
        ]
    return parts


def sources_page(words: dict[str, str]) -> list[str]:
    from pepita.algorithms.framework.text import tr
    from pepita.algorithms.reports.sources import GROUPS, works, works_on

    parts = [f"# {words['sources']}", words["cite"], f"> {words['self'].format(version=version())}"]
    parts.append(words["own"])
    for title, topics in GROUPS.items():
        rows = (
            f"| {tr(label)} | {'; '.join(work.citation for work in works_on(key))} |"
            for key, (label, _) in topics.items()
        )
        parts += [f"## {tr(title)}", "\n".join([words["for"], "|---|---|", *rows])]
    entries = (f"- {w.entry}" + f" <{w.address}>" * bool(w.doi) for w in sorted(works().values()))
    return [*parts, f"## {words['works']}", "\n".join(entries)]


def with_refusals(page: str) -> str:
    from pepita.core.refusals import REFUSALS

    rows = "".join(
        f"| {refusal.feature.capitalize()} | {'; '.join(refusal.others).capitalize()} "
        f"| {refusal.reason} |\n"
        for refusal in REFUSALS
    )
    header = "| This | Does not go with | Why, and what to do |\n|---|---|---|\n"
    return re.sub(re.escape(header) + r"(\|.*\n)*", lambda _: header + rows, page)


def pages(provider, language: str) -> dict:
    """By path. The catalogue of that language must be in force."""
    words = WORDS[language]
    made = {"algorithms": algorithms_page(provider, words), "sources": sources_page(words)}
    folder = SOURCES[language]
    texts = {folder / f"{name}.md": "\n\n".join(own) + "\n" for name, own in made.items()}
    if (limits := folder / "limits.md").exists():
        texts[limits] = with_refusals(limits.read_text("utf-8"))
    return texts


if __name__ == "__main__":
    for path, content in pages(start_qgis(LOCALES[sys.argv[1]]), sys.argv[1]).items():
        path.write_text(content, "utf-8")
