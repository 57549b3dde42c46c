using System.Diagnostics;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Portfolio.Clashes;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>The <c>portfolio</c> template: weights that trade risk against return, under a manager's rules.</summary>
internal sealed record PortfolioProblem(PortfolioInput Input, IReadOnlyList<Warning> Warnings)
    : Problem(TypeName, PortfolioFormulation.Build(Input), Warnings)
{
    public const string TypeName = "portfolio";

    /// <summary>The share of the time limit that the problem's own solve may take when a frontier follows.</summary>
    private const double OwnShare = 0.25;

    public override TableReading? Table => Input.Universe.Estimate is { } estimate
        ? new TableReading(Input.Assets, estimate.Observations, PublicNames.Of(estimate.Contents), estimate.Period)
        : null;

    private Frontier? Frontier { get; init; }

    /// <param name="file">The table of prices or returns, when it is a file of its own.</param>
    public static Problem Read(JsonInput problem, TableSource? file)
    {
        var warnings = new WarningList();
        var input = PortfolioInput.Read(problem, file, warnings);
        if (input.HasNoExcessReturn)
        {
            const string Message = "Every asset returns the risk-free rate, so no portfolio has a positive excess return, and any is as good.";
            warnings.Add("no-positive-ratio", Message, problem.Path);
        }

        return new PortfolioProblem(input, warnings.Build());
    }

    public override (Problem Problem, Result Result) Solve(
        SolveOptions options, Func<SolveOptions, Result> solveOwn, Func<Model, SolveOptions, Result> solveOther)
    {
        // Held values and a relaxation are beyond the problem's fields, so their conflicts are left to the solver.
        var explains = options is { Fix: null, Relax: false, SkipsConflict: false } && OwnLimits.CanBeTried(Input.Own);
        Result SolveAndExplain(SolveOptions own) => !explains ? solveOwn(own) : solveOwn(own with { SkipsConflict = true }) switch
        {
            { Status: Status.Infeasible } result => Clash.Explain(this, result, options.TimeLimit, solveOther),
            var result => result,
        };
        if (Input.Frontier is null)
            return base.Solve(options, SolveAndExplain, solveOther);
        var clock = Stopwatch.StartNew();
        options = options with { Reuse = new RecentCache<double[]>(1 << 20) { IsSeries = true } };
        var first = options.Relax ? options : options with { TimeLimit = OwnShare * options.TimeLimit };
        var (_, result) = base.Solve(first, SolveAndExplain, solveOther);
        if (result.Relaxed || result.Values is null || result.Limit == Limit.Cancelled)
        {
            var warning = new Warning("frontier-incomplete", "The frontier was not traced: it follows a portfolio that solves the problem itself.");
            return (this, result with { Warnings = [.. result.Warnings, warning] });
        }

        var rest = options with { TimeLimit = options.TimeLimit - clock.Elapsed.TotalSeconds, Start = result.Values, Proof = false, Solutions = 1 };
        var frontier = Frontier.Trace(Input, rest, solveOther);
        result = WithPhase(result, "frontier", clock.Elapsed.TotalSeconds);
        return (this with { Frontier = frontier }, result with { Warnings = [.. result.Warnings, .. frontier.Warnings] });
    }

    private protected override JsonObject? ReportOf(Result result)
    {
        if (result.Relaxed || result.Values is not { } values)
            return null;
        var report = PortfolioReport.Of(Input, new Allocation(Input, values));
        Frontier?.AddTo(report);
        return report;
    }

    /// <summary>A holding that a rule counts must be free to close.</summary>
    private protected override Problem FitTo(OwnRules own)
    {
        var input = Input with { Own = own };
        if (input.Frontier is not null)
            OwnRuleChecks.RequireFitForFrontier(input, own);
        var fitted = this with { Input = input, Warnings = [.. Warnings, .. OwnRuleChecks.WarnOfEmptyPositions(input, own)] };
        return input.Holdings is null ? fitted : fitted with { Model = PortfolioFormulation.Build(input) };
    }

    /// <summary>The weights along a frontier, and the duals of each asset's own rows, are too many to read.</summary>
    public override JsonObject? Overview(JsonObject report)
    {
        var overview = report.DeepClone().AsObject();
        return overview.Remove("frontierWeights") || Model.Constraints.Count > 40 ? overview : null;
    }
}
