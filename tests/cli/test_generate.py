"""``cbqs generate`` writes every family, and refuses sizes that no file holds."""

import pytest

import cbqs_circuits as cbqs
from cbqs_circuits._cli import main
from cbqs_circuits._cli.source import FAMILIES
from tests.formats.helpers import contents


@pytest.mark.parametrize("family", FAMILIES)
def test_the_file_holds_the_drawn_problem(family, tmp_path):
    path = tmp_path / "drawn.json"
    assert main(["generate", family, "-n", "5", "--seed", "2", "-o", str(path)]) == 0
    assert contents(cbqs.read(path)) == contents(cbqs.problems.random_problem(family, 5, 2))


@pytest.mark.parametrize(
    ("family", "n", "words"),
    [
        ("product_knapsack", 10**6, ["1,000,000", "'risk'"]),
        ("product_knapsack", 36_000, ["-n 36000", "'risk'", "4,000 digits"]),
        ("paper_benchmark", 8000, ["-n 8000", "512 MiB"]),
    ],
)
def test_a_size_beyond_the_limits_is_refused(family, n, words, tmp_path, capsys):
    assert main(["generate", family, "-n", str(n), "-o", str(tmp_path / "large.json")]) == 2
    message = capsys.readouterr().err
    assert all(word in message for word in words)
    assert not list(tmp_path.iterdir())
