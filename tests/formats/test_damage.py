"""A valid file of any format, once damaged, gives a problem or a ``CBQSError``."""

import gzip
import random
import re
from contextlib import suppress

import pytest

import cbqs_circuits as cbqs
from tests.formats.helpers import DATA, INPUTS, SAMPLES, read_text

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PIECES = [
    *'0123456789+-*^/[]<>=:;.,~\\"{}$#%eh \n\0é²',
    *["", "inf", "-inf", "nan", "1e400", "1e30", "1e-400", "2147483647", "9" * 30, "0.5", "-1"],
    *["End", "RHS", "SOS", "S1", "free", "->", "<->", "null", "true", "[]", "{}", "1/0"],
]
FILES = [
    *(DATA / name for name in SAMPLES),
    *sorted(set(INPUTS.iterdir()) - {INPUTS / "index.json"}),
]


def damaged(rng, text):
    """The text with a few of its characters, words or lines replaced, dropped or repeated."""
    for _ in range(rng.randint(1, 3)):
        parts = re.findall(rng.choice([r"(?s).", r"[\w.]+|(?s:.)", r".*\n|.+"]), text) or [""]
        k, other = rng.randrange(len(parts)), rng.choice(parts)
        parts[k] = rng.choice([rng.choice(PIECES), rng.choice(PIECES), other, other + parts[k], ""])
        text = "".join(parts)
    return text


def assert_survives(folder, name, content, **options):
    with suppress(cbqs.CBQSError):
        problem = read_text(folder, name, content, **options)
        bits = [0] * problem.num_bits
        assert problem.is_feasible(problem.decode(bits)) == problem.is_feasible(bits)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_damaged_text(tmp_path, path, scale=1):
    rng, text = random.Random(path.name), path.read_text(encoding="utf-8")
    for _ in range(scale * (60 if path.parent == DATA else 15)):
        options = rng.choice([{}, {}, {"integer_bound": 3, "continuous": "integer"}])
        assert_survives(tmp_path, path.name, damaged(rng, text), **options)


@pytest.mark.parametrize("name", ["a.json", "a.lp", "a.opb"])
def test_damaged_files_of_our_own(tmp_path, name, scale=1):
    text = "min\n 2 t + 7\nst\n c[0]: 2 t - x[0] - [ x[0] * y ] = 1\n y >= 0\nbin\n x[0] y\nend"
    cbqs.write(read_text(tmp_path, "b.lp", text), tmp_path / name)
    rng, text = random.Random(name), (tmp_path / name).read_text()
    for _ in range(scale * 60):
        assert_survives(tmp_path, name, damaged(rng, text))


@pytest.mark.parametrize("save", [gzip.compress, lambda data: data.decode().encode("utf-16")])
def test_damaged_bytes(tmp_path, save):
    rng, data = random.Random(0), save((DATA / "workshop.lp").read_bytes())
    for _ in range(40):
        k = rng.randrange(len(data))
        assert_survives(tmp_path, "a.lp", data[:k] + rng.randbytes(1) + data[k + 1 :])
