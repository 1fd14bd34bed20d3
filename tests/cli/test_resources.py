import json

import cbqs_circuits as cbqs
from cbqs_circuits._cli import main


def test_the_command_prints_what_resources_gives(capsys):
    line = "resources --family paper_benchmark -n 4 --layout toffoli --threshold 9 --json"
    assert main(line.split()) == 0
    printed = json.loads(capsys.readouterr().out)
    counted = cbqs.resources(cbqs.compile(cbqs.problems.paper_benchmark(4), "toffoli").iterate(9))
    assert counted.to_dict().items() <= printed.items()
    assert 0 < printed["paid_toffolis"] < printed["gates"]["ccx"]
    frame = counted.to_dataframe()
    assert list(frame["stage"]) == list(printed["cycles_by_stage"])
    assert (frame["cycles"].sum(), frame["ccx"].sum()) == (counted.cycles, counted.gates["ccx"])
