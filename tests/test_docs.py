"""The manual's links lead somewhere, its examples run, and its references are complete."""

import ast
import builtins
import dataclasses
import doctest
import inspect
import itertools
import operator
import re
import shlex
from pathlib import Path

import pytest
import typer
from matplotlib import pyplot

import curvebreak as cb
from curvebreak.aspects.registry import ASPECTS
from curvebreak.cli.app import app
from curvebreak.methods.registry import METHODS
from curvebreak.present.spreadsheet import changes_csv
from curvebreak.records import data_summary

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROGRAM = typer.main.get_command(app)
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.M | re.S)
LENIENT = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
# Reading a user's file, joining a cluster and rerunning a study are beyond a quick test.
OUT_OF_REACH = re.compile(
    r"\.read(_\w+)?\(|open_\w+\(|Client|Cluster|scheduler=|run_study|cb\.screen\(\s*[\"']"
)
CHOICES = {"aspect": {*ASPECTS}, "trend": {"linear", "smooth"}}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return FENCE.sub("", read(page))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def code_words(name):
    """Every word that a page sets as code."""
    spans = " ".join(re.findall("`([^`]+)`", prose(ROOT / "docs" / name)))
    return set(re.findall(r"[\w-]+", spans))


def commands(block):
    """The arguments of each curvebreak command in a shell block, and the output shown for it."""
    block = block.replace("\\\n", " ")
    entries = re.split(r"^\$ ", block, flags=re.M)[1:] if "$ " in block else block.splitlines()
    for line, _, output in (entry.partition("\n") for entry in entries):
        words = shlex.split(line, comments=True)
        for start in (at + 1 for at, word in enumerate(words) if Path(word).name == "curvebreak"):
            if start == 1 or words[start - 2] in ("|", "&&", "-m"):
                plain = itertools.takewhile(lambda word: word[:1] not in "|>&<", words[start:])
                yield list(plain), output


def check_options(arguments):
    if arguments[0].startswith("-"):
        assert any(arguments[0] in parameter.opts for parameter in PROGRAM.params), arguments
    elif "--help" not in arguments:
        PROGRAM.commands[arguments[0]].make_context(arguments[0], arguments[1:])


def check_calls(tree):
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        if named := re.fullmatch(r"cb\.([\w.]+)", ast.unparse(call.func)):
            signature = inspect.signature(operator.attrgetter(named[1])(cb))
            signature.bind(*call.args, **{word.arg: None for word in call.keywords if word.arg})


def unknown_names(tree, known):
    """Names that a block leaves to the reader, such as their own data."""
    nodes = list(ast.walk(tree))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    bound = {node.id for node in names if isinstance(node.ctx, ast.Store)}
    for node in nodes:
        bound |= {getattr(node, field, None) for field in ("name", "asname", "arg")}
    return {node.id for node in names} - bound - known.keys() - vars(builtins).keys()


@each_page
def test_links(page):
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), target


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name}" not in read(PAGES[0])] == []


def test_pages_that_the_code_names_exist():
    source = " ".join(map(read, (ROOT / "src").rglob("*.py")))
    assert {ROOT / name for name in re.findall(r"docs/\w+\.md", source)} <= set(PAGES)


@each_page
def test_examples(page, tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    names = {"cb": cb, "__name__": "__main__"}
    for language, block in FENCE.findall(read(page)):
        if language == "pycon":
            examples = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            failures = []
            runner = doctest.DocTestRunner(verbose=False, optionflags=LENIENT)
            runner.run(examples, out=failures.append, clear_globs=False)
            assert examples.examples and not failures, "".join(failures)
            names = examples.globs
        elif language == "python":
            check_calls(tree := ast.parse(block))
            if not OUT_OF_REACH.search(block) and not unknown_names(tree, names):
                exec(block, names)
        elif language in ("console", "sh", "bash", "shell"):
            for arguments, shown in commands(block):
                check_options(arguments)
                if shown.strip():
                    printed = run(*arguments)
                    printed = printed.out + printed.err * bool(printed.status)
                    assert doctest.OutputChecker().check_output(shown, printed, LENIENT), printed
    pyplot.close("all")


def test_commands_in_the_readme_s_table_parse():
    found = list(commands("\n".join(re.findall("`(curvebreak [^`]+)`", prose(PAGES[0])))))
    assert [arguments[0] for arguments, _ in found] == [
        "segment",
        "effect",
        "homogenize",
        "monitor",
    ]
    for arguments, _ in found:
        check_options(arguments)


@pytest.mark.parametrize("command", [PROGRAM, *PROGRAM.commands.values()], ids=lambda one: one.name)
def test_examples_in_the_help_parse(command):
    examples = list(commands(inspect.cleandoc(command.help).partition("Examples:")[2]))
    assert examples
    for arguments, _ in examples:
        check_options(arguments)


@pytest.mark.parametrize("command", ["detect", "effect", "monitor"])
def test_the_help_offers_only_what_the_command_takes(command):
    values = cb.simulate(80, cb.Noise(size=3), rng=0).scores
    asked = {"at": 61, "covariates": values[:, 2], "n_resamples": 39}
    for option in (one for one in PROGRAM.commands[command].params if one.name in CHOICES):
        for word in CHOICES[option.name] & {*re.findall(r"\w+", f"{option.metavar} {option.help}")}:
            getattr(cb, command)(values[:, :2], **asked, **{option.name: word})


def test_the_example_of_a_new_method_works(monkeypatch):
    exec(read(ROOT / "examples/new_method.py"), names := {"__name__": "__main__"})
    monkeypatch.setattr("curvebreak.methods.registry._ALL", [names["METHOD"]])
    sample = cb.simulate(90, changes=[30], jumps=[[5]], rng=0)
    assert cb.detect(sample.scores, "level", basis="none", rng=0).change.index == 30
    assert 30 in cb.segment(sample.scores, "level", basis="none", rng=0).indices


def test_every_public_name_is_in_the_reference():
    public = {f"cb.{name}" for name in cb.__all__} | {
        f"cb.plots.{name}" for name in cb.plots.__all__
    }
    assert public == set(re.findall(r"`(cb(?:\.\w+)+)", prose(ROOT / "docs/api.md")))


def test_every_public_field_is_in_the_reference():
    wanted = {*METHODS, *data_summary(cb.el_nino()), *inspect.signature(cb.segment).parameters}
    wanted |= set(changes_csv(cb.detect(cb.el_nino(), "bghk")).splitlines()[0].split(","))
    for kind in filter(dataclasses.is_dataclass, (getattr(cb, name) for name in cb.__all__)):
        wanted |= {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
    assert {name for name in wanted if not name.startswith("_")} - code_words("api.md") == set()


def test_every_command_and_option_is_in_the_reference():
    everything = [PROGRAM, *PROGRAM.commands.values()]
    given = [option for one in everything for option in one.params]
    flags = {flag for option in given for flag in (*option.opts, *option.secondary_opts)}
    documented = code_words("cli.md")
    assert PROGRAM.commands.keys() <= documented
    options = {flag for flag in flags | {"--help"} if flag.startswith("--")}
    assert options == {word for word in documented if word.startswith("--")}
