import http.server
import json
import socket
import subprocess
import threading

import numpy as np
import pandas as pd
import pytest
from oracle import draw, least_risk
from perspectiveapi import ApiError, Client, JobError, Unreachable

LOADINGS, SPECIFIC = draw(5)
COVARIANCE = LOADINGS @ LOADINGS.T + np.diag(SPECIFIC)
NAMES = ["BRK.B", "7203 JP", "Nestlé", "a]b", "E"]
PORTFOLIO = {"type": "portfolio", "covariance": COVARIANCE, "buyIn": np.float32(0.125), "maxAssets": np.int64(2)}


def test_numpy_input_gives_the_enumerated_optimum(client):
    result = client.solve(PORTFOLIO, gap=1e-9, time_limit=60, tags={"desk": "a"})
    risk, weights = least_risk(COVARIANCE, 2, 0.125)

    assert (result.status, result.objective) == ("optimal", pytest.approx(risk))
    assert result.series("weight").to_numpy() == pytest.approx(weights, abs=1e-7)
    assert result.fixed_duals["budget"] == pytest.approx(2 * risk)
    assert len(result.table("holdings")) == 2


def test_a_stopped_job_is_resumed_and_gives_its_alternatives(client):
    stopped = client.submit({"type": "portfolio", "covariance": np.diag([1.0, 2, 3]), "maxAssets": 1}, node_limit=0)
    stopped.wait()
    job = stopped.resume(node_limit=1000, solutions=3)
    result = job.wait()

    assert [other.report["variance"] for other in result.alternatives] == pytest.approx([2, 3])
    assert job.incumbent().values == result.values
    assert set(result.reduced_costs) == {"weight[1]", "weight[2]", "weight[3]"}


def test_pandas_input_is_matched_by_label_and_not_by_position(client):
    table = pd.DataFrame(COVARIANCE, NAMES, NAMES)
    risk, weights = least_risk(COVARIANCE[1:, 1:], 2, 0.125)
    limits = pd.Series([1, 1, 1, 1, 0], NAMES[::-1])
    result = client.solve({**PORTFOLIO, "covariance": table.iloc[[3, 1, 4, 0, 2], ::-1].iloc[:, [2, 0, 1, 4, 3]], "maxWeight": limits}, gap=1e-9)

    assert result.objective == pytest.approx(risk)
    assert result.series("weight")[NAMES[1:]].to_numpy() == pytest.approx(weights, abs=1e-7)


def test_scenarios_and_market_impact_are_matched_by_label(client):
    returns = pd.DataFrame(np.random.default_rng(1).normal(0.01, 0.1, (40, 5)), pd.date_range("2024-01-01", periods=40), NAMES)
    impact = pd.Series([0.01, 0.02, 0.03, 0.04, 0.05], NAMES)
    problem = {"type": "portfolio", "covariance": returns.cov(), "scenarios": returns[NAMES[::-1]], "marketImpact": impact[::-1]}
    result = client.solve({**problem, "objective": "min-tail-loss", "concentration": {"threshold": 0.2, "maxWeight": 0.3, "maxTotal": 0.5}})
    weights = result.series("weight")[NAMES]

    assert result.report["tailLoss"] == pytest.approx(-(returns @ weights).nsmallest(2).mean())
    assert result.report["marketImpact"] == pytest.approx(impact @ weights**1.5)
    assert result.table("largeIssuers")["weight"].sum() == pytest.approx(weights[weights > 0.200001].sum())


def test_a_labelled_factor_model_is_the_same_as_its_covariance(client):
    scales = np.array([1.0, 2.0, 4.0])
    model = {
        "exposures": pd.DataFrame(LOADINGS / scales, NAMES, list("xyz")),
        "covariance": pd.DataFrame(np.diag(scales**2), list("xyz"), list("xyz")).iloc[::-1, ::-1],
        "specificVariance": pd.Series(SPECIFIC, NAMES).sort_index(),
    }
    result = client.solve({**PORTFOLIO, "covariance": None, "factorModel": model}, gap=1e-9)

    assert result.objective == pytest.approx(least_risk(COVARIANCE, 2, 0.125)[0])


def test_a_table_of_prices_is_data(client):
    returns = np.random.default_rng(0).normal(0, 0.01, (40, 5))
    prices = pd.DataFrame(100 * np.cumprod(1 + returns, axis=0), pd.date_range("2024-01-01", periods=40), NAMES)
    result = client.solve({**PORTFOLIO, "covariance": None, "data": {"csv": prices, "shrinkage": "none"}}, gap=1e-9)

    assert result.series("weight")[NAMES].to_numpy() == pytest.approx(least_risk(np.cov(returns[1:].T), 2, 0.125)[1], abs=1e-6)


def test_a_regression_takes_its_features_from_the_columns(client):
    x = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 5)), columns=NAMES)
    y = (3 * x["Nestlé"] - 2 * x["E"]).iloc[::-1]
    result = client.solve({"type": "sparse-regression", "x": x, "y": y, "maxFeatures": 2, "ridge": 1e-4})

    assert set(result.table("coefficients")["feature"]) == {"Nestlé", "E"}


def test_a_table_by_name_is_an_object_without_its_empty_cells(client):
    sensors = pd.DataFrame({"fixedCost": [1, 1], "quadraticCost": [8, 8], "maxCoverage": [0.25, np.nan]}, ["a", "b"])

    assert client.solve({"type": "sensor-placement", "sensors": sensors}).objective == pytest.approx(2 + 8 / 16 + 8 * 9 / 16)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"covariance": np.array([[1, np.nan], [0, 1]])}, r"\$\.problem\.covariance\[0\]\[1\]: nan"),
        ({"covariance": pd.DataFrame(np.eye(2), ["a", "b"], ["a", "c"])}, "covariance: There is no label 'c'"),
        ({"covariance": pd.DataFrame(np.eye(2), ["a", "a"], ["a", "a"])}, "'a' stands 2 times"),
    ],
)
def test_input_that_json_would_garble_is_named(client, fields, cause):
    with pytest.raises(ValueError, match=cause):
        client.submit({**PORTFOLIO, **fields})


def test_a_file_is_stored_once_and_a_result_starts_the_next_job(client, examples):
    problem = client.store(examples / "three-units.lp")
    first = client.solve(problem)
    job = client.submit(client.problem(problem.id), start=first)

    assert client.job(job.id).wait().objective == pytest.approx(3429.428571)
    assert job.log()
    with pytest.raises(ApiError, match="problem-in-use"):
        client.delete(problem)
    job.delete()
    client.delete(problem, cascade=True)


def test_a_job_gives_a_proof_that_the_command_line_verifies(client, examples, executable, tmp_path):
    job = client.submit(examples / "three-units.lp", proof=True)
    result = job.wait()
    (tmp_path / "bound.proof").write_bytes(job.proof())

    verified = subprocess.check_output([executable, "verify", examples / "three-units.lp", tmp_path / "bound.proof", "--json"])

    assert json.loads(verified)["bound"] == pytest.approx(result.bound)


def test_an_infeasible_problem_is_a_result_with_its_conflict(client):
    result = client.solve({**PORTFOLIO, "maxWeight": 0.4})

    assert (result.status, result.objective, result.values) == ("infeasible", None, {})
    assert {"budget", "maxAssets"} <= set(result.conflict["constraints"])
    assert {"field": "maxAssets", "limit": 2, "needed": 3, "suffices": True} in result.conflict["rules"]


def test_a_template_takes_own_rules_and_changes_to_them(client):
    tilt = {"name": "tilt", "linear": {"weight[1]": 1}, "lower": 0.6}
    problem = client.store({"type": "portfolio", "covariance": [[1, 0], [0, 1]], "constraints": [tilt]})

    result = client.solve(problem, changes={"constraints": {"tilt": {"lower": 0.8}}})

    assert result.objective == pytest.approx(0.68)
    assert result.report["ownConstraints"][0]["dual"] == pytest.approx(1.2)


def test_a_schedules_state_starts_the_next_problem(client, examples):
    today = client.store(examples / "unit-commitment.json")
    job = client.submit(today, gap=0.01)
    job.wait()

    assert client.solve(today, changes=job.state_after(), gap=0.01).status == "optimal"


def test_a_job_shows_progress_and_a_cancel_keeps_its_incumbent(client, endless):
    job, seen = client.submit(endless, gap=0), []
    with pytest.raises(TimeoutError):
        job.wait(timeout=0)
    with pytest.raises(ApiError, match="no-result"):
        job.result()

    def watch(progress):
        seen.append(progress.state)
        if progress.state == "running" and progress.objective is not None:
            behind = client.submit(PORTFOLIO)
            behind.cancel()
            with pytest.raises(JobError, match="cancelled"):
                behind.wait()
            job.cancel()

    result = job.wait(on_progress=watch)
    assert (result.status, result.limit, seen[-2:]) == ("feasible", "cancelled", ["running", "cancelled"])
    assert job.progress().objective == result.objective


def test_ctrl_c_in_solve_frees_the_worker(client, endless):
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        client.solve(endless, gap=0, on_progress=interrupt)
    assert client.submit(PORTFOLIO).wait(timeout=120).status == "optimal"


def test_changes_give_the_optimum_of_the_whole_problem(client):
    base = client.store({**PORTFOLIO, "assets": NAMES})
    expected = pytest.approx(least_risk(COVARIANCE, 3, 0.125)[0])

    assert client.solve(base, changes={"maxAssets": np.int64(3)}, gap=1e-9).objective == expected
    assert client.solve(client.store(base, changes={"maxAssets": 3}), gap=1e-9).objective == expected


def test_a_batch_reports_a_bad_item_and_solves_the_rest(client):
    counts = []
    batch = client.submit_batch(PORTFOLIO, {"one": {"maxAssets": 1}, "typo": {"maxAsets": 2}, "three": {"maxAssets": 3}}, gap=1e-9)
    items = client.batch(batch.id).wait(on_progress=counts.append)

    assert items["one"].objective == pytest.approx(COVARIANCE.diagonal().min())
    assert items["three"].job.result().objective == pytest.approx(least_risk(COVARIANCE, 3, 0.125)[0])
    assert "maxAsets" in items["typo"].error
    assert (counts[-1]["completed"], len(batch.csv().splitlines())) == (2, 4)


def test_a_batch_has_tags_and_options_by_item_and_is_deleted(client):
    options = {"item_options": {"relaxed": {"relax": True, "time_limit": 60}}, "name": "night", "tags": {"desk": "a"}, "priority": "low"}
    batch = client.submit_batch(PORTFOLIO, {"whole": {}, "relaxed": {}}, **options)

    assert [bool(item.job.result().document.get("relaxed")) for item in batch.wait().values()] == [False, True]
    stored = client._connection.json("GET", f"jobs/{batch.items()['whole'].job.id}")
    assert (stored["tags"]["desk"], stored["priority"]) == ("a", "low")
    batch.delete()
    with pytest.raises(ApiError, match="not-found"):
        batch.items()
    with pytest.raises(ValueError, match="no item 'relaxed'"):
        client.submit_batch(PORTFOLIO, {"whole": {}}, **options)


def test_part_of_an_earlier_result_is_held(client, examples):
    problem = client.store(examples / "two-units.json")
    first = client.solve(problem)
    changes = {"constraints": {"demand": {"expression": "pA + pB == 167"}}}

    for earlier in (first, client.job(first.job_id)):
        held = client.solve(problem, changes=changes, fix={"jobId": earlier, "prefix": "pA"})
        assert (held.values["pB"], held.activities) == (pytest.approx(107), {"demand": pytest.approx(167)})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-8"])
def test_changes_make_a_table_readable(client, ambiguous, encoding):
    ambiguous.write_text(ambiguous.read_text().replace("B", "Nestlé"), encoding)
    changes = {"maxAssets": 1, "data": {"dateOrder": "day-first", "shrinkage": "none"}}

    for result in (client.solve(ambiguous, changes=changes), client.solve(client.store(ambiguous, changes=changes))):
        assert (result.objective, result.series("weight")["Nestlé"]) == pytest.approx((0.125, 1))


@pytest.mark.parametrize("name", ["workbook.xlsx", "unicode-text.txt", "long.csv", "transposed.csv", "quotes-two-headers.csv"])
def test_a_table_in_any_layout_gives_the_clean_result(client, tables, name):
    for changes in (None, {"maxAssets": 2}):
        assert client.solve(tables / name, changes=changes).values == client.solve(tables / "clean.csv", changes=changes).values


def test_a_table_in_a_code_page_is_refused_with_its_line(client, tables):
    with pytest.raises(ValueError, match="line 1: The text is not UTF-8"):
        client.solve(tables / "windows-1252.csv", changes={"maxAssets": 2})


def test_a_batch_is_cancelled_as_a_whole(client, endless):
    batch = client.submit_batch(endless, {f"{most}": {"maxAssets": most} for most in (20, 21, 22)}, gap=0)
    batch.cancel()

    assert {item.state for item in batch.wait().values()} == {"cancelled"}


def test_a_refusal_has_its_code_and_place(client, url):
    with pytest.raises(ApiError) as refusal:
        client.submit({**PORTFOLIO, "maxAssets": "few"})
    assert (refusal.value.status, refusal.value.code, list(refusal.value.errors)) == (400, "invalid-input", ["$.problem.maxAssets"])
    with pytest.raises(ApiError, match="unauthorized"):
        Client(url, key="wrong").submit(PORTFOLIO)


def test_an_address_with_no_service_fails_at_once():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(Unreachable, match="cannot be reached"):
            Client(f"http://127.0.0.1:{unused.getsockname()[1]}", patience=1e6).info()


def test_a_busy_service_is_asked_again_with_the_same_key_and_a_redirect_is_not_followed():
    requests, statuses = [], iter([503, 202, 302])

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            requests.append(self.headers["Idempotency-Key"])
            self.send_response(next(statuses))
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(json.dumps({"id": "a"}).encode())

        do_GET = do_POST

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            client = Client(f"http://127.0.0.1:{server.server_port}")
            assert client.submit(PORTFOLIO).id == "a"
            with pytest.raises(Unreachable, match="points to /elsewhere"):
                client.info()
        finally:
            server.shutdown()
    assert requests[0] and requests == [requests[0], requests[0], None]
