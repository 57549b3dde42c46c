"""The command line against a server."""

import csv
import io
import json
import re
import signal
import socket
import subprocess

import pytest


@pytest.fixture
def run(executable, url, examples):
    def run(*arguments, code=0, server=url):
        command = [executable, *arguments, *(["--server", server] if server else [])]
        done = subprocess.run(command, cwd=examples, capture_output=True, encoding="utf-8-sig", timeout=240, check=False)
        assert done.returncode == code, done.stderr
        return done

    return run


@pytest.mark.parametrize("example", ["portfolio.json", "three-buses.json", "infeasible"])
def test_a_server_gives_what_this_process_gives(run, example, tmp_path):
    if example == "infeasible":
        example = tmp_path / "infeasible.lp"
        example.write_text("min\n x + y\nst\n need: x + y >= 3\nbounds\n x <= 1\n y <= 1\nend\n")

    def outputs(name, **where):
        text = run("solve", example, "--threads", "1", "--csv", tmp_path / name, "--sol", tmp_path / f"{name}.sol", **where).stdout
        tables = {file.name: file.read_bytes() for file in (tmp_path / name).iterdir() if b"seconds" not in file.read_bytes()}
        return re.sub(r"Time .*", "", text), tables, (tmp_path / f"{name}.sol").read_text()

    assert outputs("there") == outputs("here", server=None)


def test_csv_spares_an_input_that_a_link_names(executable, examples, tmp_path):
    prices = (examples / "prices.csv").read_bytes()
    (tmp_path / "holdings.csv").write_bytes(prices)
    (tmp_path / "link.csv").symlink_to("holdings.csv")

    run = subprocess.run([executable, "solve", "link.csv", "--csv", "."], cwd=tmp_path, capture_output=True, check=False)

    assert (run.returncode, (tmp_path / "holdings.csv").read_bytes()) == (2, prices)


def test_a_stored_problem_is_changed_and_a_detached_job_is_fetched(run):
    problem, job = re.findall(r"(?:problem|job):\S+", run("solve", "two-units.json").stderr)
    changes = '{"constraints": {"demand": {"expression": "pA + pB == 167"}}}'
    detached = run("solve", problem, "--changes", changes, "--start", job, "--time-limit", "60", "--detach").stdout.strip()

    # The 7 more are shared as 2 and 5, at a marginal cost that rises from 16 to 16.2.
    assert json.loads(run("fetch", detached, "--json").stdout)["objective"] == pytest.approx(2280 + 7 * 16.1)
    assert run("cancel", detached).stdout.strip() == "completed"


def test_a_job_that_stopped_at_a_limit_is_continued(run, tmp_path):
    problem = tmp_path / "three.json"
    problem.write_text('{"type": "portfolio", "covariance": [[1, 0, 0], [0, 2, 0], [0, 0, 3]], "maxAssets": 1}')
    stopped = run("solve", str(problem), "--method", "plain", "--node-limit", "1", "--detach").stdout.strip()
    assert json.loads(run("fetch", stopped, "--json").stdout)["limit"] == "nodes"

    proved = run("continue", stopped, "--node-limit", "1000", "--detach").stdout.strip()
    assert json.loads(run("fetch", proved, "--json").stdout)["status"] == "optimal"
    ranked = json.loads(run("continue", proved, "--solutions", "3", "--json").stdout)
    assert [one["objective"] for one in [ranked, *ranked["alternatives"]]] == pytest.approx([1, 2, 3])
    assert "error: --gap: " in run("continue", proved, "--gap", "2", code=2).stderr


def test_changes_make_a_table_readable_here_and_on_a_server(run, ambiguous):
    changes = ["--changes", '{"maxAssets": 1}', "--changes", '{"data": {"dateOrder": "day-first", "shrinkage": "none"}}']

    # B's returns are 1/2 and 0.
    for where in ({}, {"server": None}):
        assert json.loads(run("solve", ambiguous, *changes, "--json", **where).stdout)["objective"] == pytest.approx(0.125)
        batch = json.loads(run("batch", ambiguous, '[{"name": "a"}]', *changes, "--json", **where).stdout)
        assert batch["items"][0]["objective"] == pytest.approx(0.125)
        assert run("solve", ambiguous, *changes[:2], code=2, **where).stderr.startswith("error: line 2: ")


def test_a_stored_problem_takes_several_changes(run):
    problem = re.search(r"problem:\S+", run("solve", "two-units.json").stderr)[0]
    first = ["--changes", '{"constraints": {"demand": {"expression": "pA + pB == 167"}}}']
    done = run("solve", problem, *first, "--changes", '{"objective": {"constant": 5}}', "--json")

    assert json.loads(done.stdout)["objective"] == pytest.approx(2280 + 7 * 16.1 + 5)
    assert "error: --changes 2: $.variables.pC: " in run("solve", problem, *first, "--changes", '{"variables": {"pC": {}}}', code=2).stderr


def test_a_result_is_held_though_the_model_has_lost_a_variable(run):
    values = {"pA": 70, "gone": 1}
    for where in ({}, {"server": None}):
        result = json.loads(run("solve", "two-units.json", "--fix", json.dumps({"status": "optimal", "values": values}), "--json", **where).stdout)

        assert (result["objective"], [warning["code"] for warning in result["warnings"]]) == (pytest.approx(2287), ["unknown-fix"])
        assert "no variable 'gone'" in run("solve", "two-units.json", "--fix", json.dumps({"values": values}), code=2, **where).stderr


def test_a_server_gives_the_state_that_this_process_gives(run, tmp_path):
    def state(*arguments, **where):
        done = run(*arguments, "--state", tmp_path / "state.json", "--state-after", "6", **where)
        return json.loads((tmp_path / "state.json").read_text()), re.findall(r"job:\S+", done.stderr)

    solve = ["solve", "unit-commitment.json", "--threads", "1", "--gap", "0.01"]
    there, [job] = state(*solve)

    assert there == state(*solve, server=None)[0] == state("fetch", job)[0]
    assert "error: --state-after: " in run("fetch", job, "--state", tmp_path / "late.json", "--state-after", "13", code=2).stderr


def test_flags_that_are_no_text_or_number_reach_the_server(run):
    assert "optimal" in run("solve", "two-units.json", "--tightening", "false", "--box-cuts").stdout
    assert "'type3'" in run("solve", "two-units.json", "--ratio-cuts", "type1,type3", code=2).stderr


def test_a_batch_prints_one_csv_and_names_its_bad_item(run):
    items = [{"name": "two", "changes": {"maxAssets": 2}}, {"name": "typo", "changes": {"maxAsets": 2}}]
    done = run("batch", "portfolio.json", json.dumps(items), code=3)
    whole = json.loads(run("solve", "portfolio.json", "--changes", '{"maxAssets": 2}', "--json").stdout)

    assert float(next(csv.DictReader(io.StringIO(done.stdout)))["objective"]) == pytest.approx(whole["objective"])
    assert re.search("error: typo: .*maxAsets", done.stderr)
    assert len(json.loads(run("fetch", re.search(r"batch:\S+", done.stderr)[0], "--json", code=3).stdout)["items"]) == 2


def test_a_signal_cancels_the_job_and_its_incumbent_is_printed(executable, url, client, endless, tmp_path):
    (tmp_path / "endless.json").write_text(json.dumps(endless))
    command = [executable, "solve", tmp_path / "endless.json", "--server", url, "--gap", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        job = client.job(next(line for line in process.stderr if "job:" in line).split("job:")[1].strip())
        while job.progress().objective is None:
            with pytest.raises(TimeoutError):
                job.wait(timeout=0.1)
        process.send_signal(signal.SIGTERM)
        result = json.load(process.stdout)

    assert (process.returncode, result["status"], result["limit"]) == (0, "feasible", "cancelled")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "two-units.json", "--gap", "2"], "error: --gap: "),
        (["solve", "two-units.json", "--detach", "--json"], "error: --json: With --detach"),
        (["solve", "two-units.json", "--state", "next.json"], "error: --state: Only a unit commitment"),
        (["solve", "problem:none"], "problemId"),
        (["continue", "batch:1"], "Expected job:ID"),
        (["continue", "job:1", "--detach", "--json"], "error: --json: With --detach"),
        (["fetch", "job:../problems"], "Expected job:ID"),
    ],
)
def test_bad_input_is_named_and_prints_no_result(run, arguments, cause):
    done = run(*arguments, code=2)

    assert (done.stdout, cause in done.stderr) == ("", True), done.stderr


def test_a_missing_key_server_or_flag_is_named(run, monkeypatch):
    assert "--detach: This needs --server" in run("solve", "two-units.json", "--detach", code=2, server=None).stderr
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert "cannot be reached" in run("solve", "two-units.json", code=1, server=f"http://127.0.0.1:{unused.getsockname()[1]}").stderr
    monkeypatch.delenv("PERSPECTIVE_API_KEY")
    assert "PERSPECTIVE_API_KEY" in run("solve", "two-units.json", code=2).stderr
