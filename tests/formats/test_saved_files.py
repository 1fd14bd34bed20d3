"""Files as people save them give the same problem, and damaged ones give a ``CBQSError``."""

import bz2
import gzip
import lzma
import re
import subprocess
import sys

import pytest

import cbqs_circuits as cbqs
from tests.formats.helpers import DATA, SAMPLES, contents, domains, read_text

ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850")
SAVED = {
    **{encoding: lambda text, encoding=encoding: text.encode(encoding) for encoding in ENCODINGS},
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\t\n"),
    "no last newline": str.rstrip,
    "ctrl-z": lambda text: text + "\x1a",
    "tabs": lambda text: text.replace(" ", "\t"),
    "indented": lambda text: "  " + text.replace("\n", "\n  "),
    "unindented": lambda text: re.sub(r"(?m)^ +", "", text),
    "keywords": lambda text: re.sub(r"(?m)^[A-Z][A-Za-z]+", lambda m: m[0].swapcase(), text),
}
MOVING_COLUMNS = ("tabs", "indented", "unindented")


def sample(name):
    return (DATA / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", SAMPLES)
def test_saved_variants_give_the_same_problem(tmp_path, name):
    expected = contents(cbqs.read(DATA / name, index=0))
    for kind, save in SAVED.items():
        if not ("fixed" in name and kind in MOVING_COLUMNS):
            assert contents(read_text(tmp_path, name.upper(), save(sample(name)))) == expected, kind


@pytest.mark.parametrize(
    ("head", "encoding", "name"),
    [
        ("", "cp1252", "größe€"),
        ("\\ENCODING=cp1251\n", "cp1251", "цена"),
        ("\\ENCODING=ISO-8859-1\n", "utf-8", "é"),
    ],
)
def test_names_in_legacy_code_pages(tmp_path, head, encoding, name):
    text = f"{head}Minimize\n {name}\nSubject To\nBinaries\n {name}\nEnd\n"
    assert domains(read_text(tmp_path, "a.lp", text.encode(encoding))) == {name: (0, 1)}


# The newer WCNF has no header that could promise more clauses.
@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "soft2022.wcnf"])
def test_a_truncated_file_is_an_error(tmp_path, name):
    text = sample(name).partition("\n\nComments")[0].rstrip()
    # Plain lists mark no end, so a cut in their last word, or before a solution, cannot show.
    if name == "pisinger.knapsack":
        text = text.rpartition("\n")[0]
    marks_end = name.endswith((".lp", ".mps", ".opb", ".json", "cnf"))
    lengths = range(len(text) if marks_end else len(text) - len(text.split()[-1]))
    # A cut inside a run of spaces is the same as one before it.
    for length in (k for k in lengths if text[k - 1 : k] != " "):
        with pytest.raises(cbqs.FileError):
            read_text(tmp_path, name, text[:length])


@pytest.mark.parametrize("kind", ["gzip", "bzip2", "xz", "utf-16"])
def test_a_truncated_wrapping_is_an_error(tmp_path, kind):
    with pytest.raises(cbqs.FileError, match="truncated or damaged"):
        read_text(tmp_path, "a.lp", SAVED[kind](sample("workshop.lp"))[:-5])


def test_reading_starts_neither_qiskit_nor_numba():
    code = (
        "import sys, cbqs_circuits as cbqs; cbqs.read(sys.argv[1]); cbqs.problems;"
        "print({'qiskit', 'numba', 'networkx'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, DATA / "workshop.lp"]
    assert subprocess.check_output(command, text=True).strip() == "set()"
