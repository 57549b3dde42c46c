using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;
using PerspectiveApi.Templates.Commitment.Reporting;
using PerspectiveApi.Templates.Own;

namespace PerspectiveApi.Templates.Commitment;

/// <summary>The <c>unit-commitment</c> template: which units to run in each period, at what output, and at what prices.</summary>
internal sealed record CommitmentProblem(CommitmentInput Input, IReadOnlyList<Warning> Warnings)
    : Problem(TypeName, PowerSystem.Formulate(Input), Warnings)
{
    public const string TypeName = "unit-commitment";

    public override int? Periods => Input.Horizon.Periods;

    public static Problem Read(JsonInput problem) => new CommitmentProblem(CommitmentJson.Read(problem), []);

    private protected override JsonObject? ReportOf(Result result, Result whole) =>
        result is { Relaxed: false, Values: { } values } ? Report(values, result.Duals, whole) : null;

    public override JsonObject? Overview(JsonObject report) => OwnReport.KeepTables(CommitmentOverview.Of(report), report);

    private protected override JsonObject? StateOf(int periods, IReadOnlyDictionary<string, double> values) =>
        new CarriedState(Input, Readings.Expected(Input, values), periods).Build();

    private protected override Warning? ExplainInfeasibility(Func<Model, Result?> solve) => Shortfall.Explain(Input, solve);

    private protected override string? DescribeMiss(Func<Model, Result?> solve) => Shortfall.UnderOwnRules(Input, solve);

    private protected override string? RuleBehind(string variable, bool isUpper) => BoundRules.Find(Input, variable, isUpper);

    private JsonObject Report(IReadOnlyDictionary<string, double> values, Duals? duals, Result whole)
    {
        var reducedCosts = Input.Lines.Count > 0 ? LineReport.ReducedCosts(Model, whole) : null;
        var reports = Input.Cases.Select(each =>
        {
            var own = Readings.Values(each, values);
            return new CommitmentReport(each, own, duals, new LineReport(each, own, duals?.Fixed, reducedCosts)).Build();
        }).ToList();
        return Input.Scenarios.Count == 0 ? reports[0] : new ScenarioReport(Input.Scenarios, reports).Build();
    }
}
