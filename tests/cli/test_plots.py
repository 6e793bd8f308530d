from pathlib import Path

import pytest

import cfgen


@pytest.mark.parametrize(
    ("command", "label"),
    [
        ("fit exp --interval 0 1 -m 4 -n 2", "8 alternations"),
        ("fit exp --disk 0 1 -m 1 -n 1", "winding number 3"),
        ("build exp --interval 0 1 -m 6 --dtype float32", "proved bound"),
        ("table cos --interval -1 1 -m 4 -n 2", "CF eigenvalue"),
    ],
)
def test_each_result_has_its_picture(cli, command, label):
    assert cli(f"{command} --plot p.svg").status == 0
    assert label in Path("p.svg").read_text()


def test_an_unknown_format_is_refused_before_anything_is_written(cli):
    status, _, err = cli("build exp --interval 0 1 -m 3 -o k.c --plot p.gif")
    assert (status, ".svg" in err.lower(), Path("k.c").exists()) == (2, True, False)


def test_notebooks_get_the_summary_as_html():
    assert "2.67407e-09" in cfgen.fit("exp", (0, 1), m=4, n=2)._repr_html_()
