using System.Text;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Tests;

public sealed class OpenApiTests(SharedServices services)
{
    private const string WholeGeneralJob = """
        {
          "name": "all fields", "tags": {"a": "b"}, "priority": "high",
          "options": {"method": "auto", "diagonal": "auto", "relax": false, "gap": 0, "absoluteGap": 0, "timeLimit": 9, "nodeLimit": 9,
                      "threads": 1, "workers": 1, "solutions": 1, "seed": 0, "perspectiveCuts": "all", "tightening": true, "boxCuts": false,
                      "start": {"values": {"y": 1}, "prefix": "y"}},
          "problem": {
            "type": "general", "name": "all fields",
            "variables": [{"name": "x", "type": "continuous", "lower": 0, "upper": 4, "indicator": "y"}, {"name": "y", "type": "binary"}],
            "sos": [{"name": "s", "type": 2, "variables": ["x", "y"], "weights": [1, 2]}],
            "objective": {
              "sense": "minimize", "expression": "y", "linear": {"x": -3}, "constant": 1,
              "quadratic": [{"first": "x", "second": "x", "coefficient": 1}], "squares": [{"linear": {"x": 1}, "constant": 1, "weight": 2}]
            },
            "constraints": [{"name": "c", "lower": 0, "upper": 3, "when": "y", "expression": "x", "linear": {"x": 1}, "constant": 0, "quadratic": [], "squares": []}]
          }
        }
        """;

    private const string WholePortfolioJob = """
        {"problem": {"type": "portfolio", "name": "all fields", "assets": ["1"], "covariance": [[1]], "expectedReturns": [1], "minReturn": 0,
                     "buyIn": [0.1], "maxWeight": [1], "maxAssets": 1, "budget": 1, "perAsset": {"1": {}}, "frontier": {},
                     "concentration": {"issuers": {"i": {"assets": ["1"]}}},
                     "groups": {"g": {"assets": ["1"]}}, "rules": {"r": {"weights": {"1": 1}, "held": {"1": 0}, "lower": 0, "upper": 1}}}}
        """;

    private const string FactorJob = """{"problem": {"type": "portfolio", "factorModel": {"exposures": [[1]], "specificVariance": [1]}}}""";

    private const string PriceJob = """{"problem": {"type": "portfolio", "data": {"csv": "A,B\n10,20\n11,19\n12,21"}}}""";

    private const string RegressionJob = """
        {"problem": {"type": "sparse-regression", "maxFeatures": 1, "penalty": 0, "data": {"csv": "a,b\n1,2\n2,5\n3,6"}}}
        """;

    private const string WholeSensorJob = """
        {"problem": {"type": "sensor-placement", "name": "all fields", "length": 1, "groups": {"g": {"sensors": ["s"]}},
                     "sensors": {"s": {"fixedCost": 1, "linearCost": 1, "quadraticCost": 1, "minCoverage": 0, "maxCoverage": 1}}}}
        """;

    private const string WholeNetworkJob = """
        {"problem": {"type": "network-design", "name": "all fields", "nodes": {"a": {"supply": 0}, "b": {}}, "groups": {"g": {"arcs": ["ab"]}},
                     "arcs": {"ab": {"from": "a", "to": "b", "capacity": 1, "minFlow": 0, "fixedCost": 1, "linearCost": 1, "quadraticCost": 1,
                                     "alwaysOpen": false}}}}
        """;

    private const string WholeFacilityJob = """
        {"problem": {"type": "facility-location", "name": "all fields", "facilities": {"f": {"fixedCost": 1, "capacity": 1}},
                     "customers": {"c": {"demand": 1, "linearCosts": {"f": 1}, "quadraticCosts": {"f": 1}}}, "groups": {"g": {"facilities": ["f"]}}}}
        """;

    private const string OfdmaJob = """
        {"problem": {"type": "ofdma", "bandwidth": [1], "noise": [1], "gains": [[2]], "maxPower": 2, "systemPower": 1, "demands": [1]}}
        """;

    private const string CommitmentJob = """
        {"problem": {"type": "unit-commitment", "periods": 1, "demand": [1],
                     "thermalUnits": {"g": {"maxOutput": [1], "costCurve": [{"output": 0, "cost": 0}, {"output": 1, "cost": 1}],
                                            "startUpCosts": [{"hoursOff": 1, "cost": 1}]}},
                     "storageUnits": {"s": {"capacity": 1, "maxCharge": [1], "maxDischarge": [1]}},
                     "hydroUnits": {"h": {"maxOutput": [1], "initialVolume": 0}}, "renewableUnits": {"w": {"maxOutput": [1]}}}}
        """;

    private const string WindJob = """
        {"problem": {"type": "unit-commitment", "periods": 1, "demand": [1], "renewableUnits": {"w": {"maxOutput": [1]}},
                     "scenarios": {"x": {"probability": 1, "demand": [1], "renewableUnits": {"w": {"maxOutput": [1]}}}}}}
        """;

    private const string GridJob = """
        {"problem": {"type": "unit-commitment", "periods": 1, "buses": {"a": {"demand": [1]}, "b": {}},
                     "scenarios": {"x": {"probability": 1, "buses": {"a": {"demand": [1]}}}},
                     "lines": {"ab": {"from": "a", "to": "b", "reactance": 1, "limit": [1]}}, "thermalUnits": {"g": {"bus": "b", "maxOutput": [1]}}}}
        """;

    [Fact]
    public async Task Every_operation_parameter_and_response_is_described()
    {
        var contract = await (await services.ApiAsync()).ContractAsync();

        Assert.All(contract.Operations.Select(entry => entry.Operation), operation =>
        {
            Assert.NotEmpty(operation.Text("summary"));
            JsonNode?[] parts = [operation, operation["requestBody"], .. operation["parameters"]?.AsArray() ?? []];
            Assert.All(parts.OfType<JsonNode>(), part => Assert.NotEmpty(part.Text("description")));
            Assert.All(operation.At("responses").AsObject(),
                response => Assert.EndsWith(".", response.Value!.Text("description"), StringComparison.Ordinal));
        });
        Assert.Equal(
            "cancelBatch cancelComparison cancelJob continueJob createNamedNlProblem createProblem "
            + "deleteBatch deleteComparison deleteJob deleteProblem deriveProblem diffJobs "
            + "exportProblem getBatch getBatchCsv getComparison getComparisonCsv getEvents getHistory getHistoryCsv getInfo "
            + "getJob getJobAlternatives getJobAttempts "
            + "getJobDuals getJobEvents getJobIncumbent getJobInputs "
            + "getJobLog getJobProof getJobReport getJobReportCsv getJobResult getJobResultCsv getJobResultSol getJobState getJobValues "
            + "getLiveness getProblem getProblemAnalysis getProblemConstraints getProblemSource getReadiness listBatches listComparisons listJobs "
            + "listProblems previewTable submitBatch submitComparison submitJob updateJob validateJob validateProblem",
            string.Join(' ', contract.Operations.Select(entry => entry.Operation.Text("operationId")).Order(StringComparer.Ordinal)));
    }

    [Fact]
    public async Task Every_field_is_described_and_is_either_required_or_nullable()
    {
        var contract = await (await services.ApiAsync()).ContractAsync();

        Assert.All(contract.Schemas.AsObject(), component => Assert.NotEmpty(component.Value!.Text("description")));
        var fields = contract.Schemas.AsObject().Where(component => component.Value!["enum"] is null)
            .SelectMany(component => contract.FieldsOf(component.Value!));
        Assert.All(fields, field =>
        {
            Assert.NotEmpty(field.Value.Schema.Text("description"));
            Assert.NotEqual(field.Value.Required, OpenApiContract.IsNullable(field.Value.Schema));
        });
        var references = contract.Document.ToJsonString().Split("#/components/schemas/").Skip(1).Select(rest => rest.Split('"')[0]);
        Assert.Empty(references.Except(contract.Schemas.Keys()));
        Assert.Equal(["general", .. ProblemReader.Templates], contract.Schemas.At("Problem.discriminator.mapping").Keys());
    }

    /// <param name="path">Where the sample job has an object of that schema.</param>
    /// <param name="refused">Fields that the reader knows only in order to refuse them.</param>
    [Theory]
    [InlineData("JobRequest", "")]
    [InlineData("JobOptions", "options")]
    [InlineData("JobStart", "options/start")]
    [InlineData("GeneralProblem", "problem")]
    [InlineData("Variable", "problem/variables/0")]
    [InlineData("Objective", "problem/objective")]
    [InlineData("QuadraticTerm", "problem/objective/quadratic/0")]
    [InlineData("Square", "problem/objective/squares/0")]
    [InlineData("Constraint", "problem/constraints/0")]
    [InlineData("SpecialOrderedSet", "problem/sos/0")]
    [InlineData("PortfolioProblem", "problem")]
    [InlineData("AssetLimits", "problem/perAsset/1")]
    [InlineData("AssetGroup", "problem/groups/g")]
    [InlineData("PortfolioRule", "problem/rules/r")]
    [InlineData("ConcentrationRule", "problem/concentration")]
    [InlineData("AssetIssuer", "problem/concentration/issuers/i")]
    [InlineData("FrontierRange", "problem/frontier")]
    [InlineData("FactorModel", "problem/factorModel")]
    [InlineData("PriceData", "problem/data")]
    [InlineData("SparseRegressionProblem", "problem")]
    [InlineData("ObservationData", "problem/data")]
    [InlineData("OfdmaProblem", "problem")]
    [InlineData("SensorPlacementProblem", "problem")]
    [InlineData("Sensor", "problem/sensors/s")]
    [InlineData("SensorGroup", "problem/groups/g")]
    [InlineData("NetworkDesignProblem", "problem")]
    [InlineData("NetworkNode", "problem/nodes/a")]
    [InlineData("NetworkArc", "problem/arcs/ab")]
    [InlineData("ArcGroup", "problem/groups/g")]
    [InlineData("FacilityLocationProblem", "problem")]
    [InlineData("Facility", "problem/facilities/f")]
    [InlineData("Customer", "problem/customers/c")]
    [InlineData("FacilityGroup", "problem/groups/g")]
    [InlineData("UnitCommitmentProblem", "problem")]
    [InlineData("ThermalUnit", "problem/thermalUnits/g")]
    [InlineData("CostPoint", "problem/thermalUnits/g/costCurve/0")]
    [InlineData("StartUpTier", "problem/thermalUnits/g/startUpCosts/0")]
    [InlineData("HydroUnit", "problem/hydroUnits/h")]
    [InlineData("RenewableUnit", "problem/renewableUnits/w")]
    [InlineData("StorageUnit", "problem/storageUnits/s")]
    [InlineData("PowerScenario", "problem/scenarios/x")]
    [InlineData("ScenarioOutput", "problem/scenarios/x/renewableUnits/w")]
    [InlineData("ScenarioBus", "problem/scenarios/x/buses/a")]
    [InlineData("PowerBus", "problem/buses/a")]
    [InlineData("PowerLine", "problem/lines/ab")]
    public async Task The_readers_take_exactly_the_documented_fields(string schema, string path, params string[] refused)
    {
        var api = await services.ApiAsync();
        var contract = await api.ContractAsync();
        var fields = contract.FieldsOf(contract.Schemas[schema]!);
        var sample = JsonNode.Parse(schema switch
        {
            "PortfolioProblem" or "AssetLimits" or "AssetGroup" or "PortfolioRule" or "FrontierRange" => WholePortfolioJob,
            "ConcentrationRule" or "AssetIssuer" => WholePortfolioJob,
            "FactorModel" => FactorJob,
            "PriceData" => PriceJob,
            "SparseRegressionProblem" or "ObservationData" => RegressionJob,
            "OfdmaProblem" => OfdmaJob,
            "SensorPlacementProblem" or "Sensor" or "SensorGroup" => WholeSensorJob,
            "NetworkDesignProblem" or "NetworkNode" or "NetworkArc" or "ArcGroup" => WholeNetworkJob,
            "FacilityLocationProblem" or "Facility" or "Customer" or "FacilityGroup" => WholeFacilityJob,
            "UnitCommitmentProblem" or "ThermalUnit" or "CostPoint" or "StartUpTier" or "HydroUnit" or "RenewableUnit" => CommitmentJob,
            "StorageUnit" => CommitmentJob,
            "PowerScenario" or "ScenarioOutput" => WindJob,
            "PowerBus" or "PowerLine" or "ScenarioBus" => GridJob,
            _ => WholeGeneralJob,
        })!;

        Task<Reply> SubmitWithAsync(string field, JsonNode? value)
        {
            var job = sample.DeepClone();
            path.Split('/', StringSplitOptions.RemoveEmptyEntries)
                .Aggregate(job, (node, step) => node is JsonArray && int.TryParse(step, out var index) ? node[index]! : node[step]!)[field] = value;
            return api.PostAsync("/v1/jobs", job);
        }

        Assert.Empty(contract.Faults(contract.Schemas["JobRequest"]!, sample));
        (await api.PostAsync("/v1/jobs", sample)).Expect(HttpStatusCode.Accepted);

        var refusal = (await SubmitWithAsync("unheardOf", 1)).Expect(HttpStatusCode.BadRequest).Text("detail");
        var known = refusal.Split("Expected one of: ")[1].TrimEnd('.').Split(", ");
        Assert.Equal(fields.Keys.Order(), known.Except(refused).Order());

        // The web pages offer a field's examples as its choices.
        foreach (var (name, field) in fields.Where(field => field.Value.Schema["examples"] is not null))
        {
            var choices = (await SubmitWithAsync(name, "unheard-of")).Expect(HttpStatusCode.BadRequest).Text("detail").Split("one of: ")[1];
            Assert.Equal(choices.TrimEnd('.').Split(", ").Order(), field.Schema.List("examples").Select(choice => $"{choice}").Order());
        }

        // A general problem may omit its type, which a discriminator cannot say. A portfolio's least return needs its returns,
        // a start needs values unless it has a job, and a power system needs a demand unless it has buses. The risk, the
        // observations and a table must come from one of several fields.
        foreach (var (name, field) in fields.Where(field => field.Key is not ("problem" or "expectedReturns" or "values")
            && (schema, field.Key) is not (("PortfolioProblem", "covariance") or ("SparseRegressionProblem", "data") or ("GeneralProblem", "type")
                or ("UnitCommitmentProblem", "demand") or (_, "csv"))))
            Assert.True(field.Required == ((await SubmitWithAsync(name, null)).Status == HttpStatusCode.BadRequest), $"{schema}.{name}");
    }

    [Fact]
    public void A_job_has_every_statistic_that_the_solver_has() => Assert.Equal(
        typeof(Modeling.Results.Statistics).GetProperties().Select(statistic => statistic.Name),
        typeof(Results.JobStatistics).GetProperties().Select(statistic => statistic.Name));

    [Fact]
    public async Task Every_example_fits_its_schema_and_solves()
    {
        var api = await services.ApiAsync();
        var contract = await api.ContractAsync();
        var examples = (
            from entry in contract.Operations
            from media in entry.Operation["requestBody"]?["content"]!.AsObject() ?? []
            from example in media.Value!["examples"]?.AsObject().Select(named => named.Value!.At("value")) ?? [media.Value!["example"]]
            where example is not null
            select (entry.Path, MediaType: media.Key, Schema: media.Value!.At("schema"), Value: example)).ToList();

        Assert.Equal(34, examples.Count);
        foreach (var (path, mediaType, schema, value) in examples)
        {
            Assert.Empty(contract.Faults(schema, value));
            var reply = await api.PostAsync(path, Encoding.UTF8.GetBytes(value.ToString()), mediaType);
            if (path.EndsWith("/validate", StringComparison.Ordinal))
            {
                reply.Expect(HttpStatusCode.OK);
                continue;
            }

            var id = reply.Json.Text("id");
            var job = await (path == "/v1/jobs" ? api.AwaitEndAsync(id) : api.SolveAsync(Samples.JobOn(id)));
            Assert.Equal("optimal", job.Text("result.status"));
        }
    }
}
