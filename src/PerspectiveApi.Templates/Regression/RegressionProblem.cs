using System.Diagnostics;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Parts;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Regression;

/// <summary>
/// The <c>sparse-regression</c> template:
/// <code>
///   min  |y − intercept − Xβ|² + ridge·Σ (scaleⱼ·βⱼ)² + penalty·Σ zⱼ    s.t.  Σ zⱼ ≤ maxFeatures,   βⱼ = 0 unless zⱼ = 1
/// </code>
/// The best intercept for any β is mean(y) − mean(X)·β. A row says so, and the squares are of the centred data.
/// </summary>
/// <param name="TotalSquares">The residual sum of squares with no feature.</param>
internal sealed record RegressionProblem(Model Model, IReadOnlyList<Warning> Warnings, string[] Features, Function Residuals, double TotalSquares)
    : Problem(TypeName, Model, Warnings)
{
    public const string TypeName = "sparse-regression";

    /// <summary>The row that counts the features, and its field.</summary>
    public const string Count = "maxFeatures";

    /// <summary>The share of the time limit that the problem's own solve may take when a path follows. It is the hardest size.</summary>
    private const double OwnShare = 0.5;

    private const string Intercept = "intercept";

    private const string MeanResidual = "meanResidual";

    private static readonly string[] Fields =
        ["type", "name", "x", "y", "data", "features", Count, "penalty", "ridge", Intercept, "standardize", "path"];

    public override TableReading Table => new(Features, Observations, Contents: null, Period: null);

    private int Observations { get; init; }

    /// <summary>The sizes of the path that is asked for, or 0.</summary>
    private int PathSizes { get; init; }

    private FeaturePath? Path { get; init; }

    /// <param name="file">The table, when it is a file of its own.</param>
    public static Problem Read(JsonInput problem, TableSource? file)
    {
        var (fields, warnings) = (OwnRules.FieldsOf(problem, Fields), new WarningList());
        var (ridge, penalty) = (fields.Optional("ridge")?.NotNegative("The ridge") ?? 0, fields.Optional("penalty")?.NotNegative("The penalty"));
        var maxFeatures = fields.Optional(Count)?.WholeNumber(0, int.MaxValue);
        var (hasIntercept, standardizes) = (fields.Optional(Intercept)?.Boolean() ?? true, fields.Optional("standardize")?.Boolean() ?? false);
        if (maxFeatures is null && penalty is null)
            throw problem.Error("Give 'maxFeatures', 'penalty' or both, to say how few features to choose.");
        var (features, x, y) = RegressionData.Read(fields, file, warnings);
        if (ridge == 0 && features.Length >= y.Length && features.Length > 30)
        {
            var message = "With no more rows than features and no 'ridge', nothing bounds the fit from below, and a proof may take very long.";
            warnings.Add("no-ridge", message, problem.Path);
        }

        var (means, meanY) =
            hasIntercept ? (Lists.ColumnMeans(x), Lists.ColumnMeans([.. y.Select(value => new[] { value })])[0]) : (new double[features.Length], 0);
        var squares = Centre(x, means);
        var residuals = new FunctionBuilder().AddSquares(x, [.. y.Select(value => meanY - value)], 1).Build();

        var model = new ModelBuilder(fields.Title());
        var (objective, count, balance) = (new FunctionBuilder().AddConstant(residuals.Constant), new FunctionBuilder(), new FunctionBuilder());
        foreach (var quadratic in residuals.Quadratics)
            objective.AddQuadratic(quadratic);
        foreach (var (feature, name) in features.Index())
        {
            // A feature that does not vary explains nothing.
            var size = squares[feature] > 0 ? double.PositiveInfinity : 0;
            model.AddVariable($"coefficient[{name}]", lower: -size + 0.0, upper: size);
            objective.AddProduct(feature, feature, ridge * (standardizes ? squares[feature] : 1));
            balance.AddLinear(feature, means[feature]);
        }

        foreach (var (feature, name) in features.Index())
        {
            var selected = model.AddVariable($"selected[{name}]", VariableType.Binary);
            model.SetIndicator(feature, selected);
            objective.AddLinear(selected, penalty ?? 0);
            count.AddLinear(selected, 1);
        }

        model.SetObjective(Sense.Minimize, objective.Build());
        if (hasIntercept)
            model.AddConstraint(Intercept, balance.AddLinear(model.AddVariable(Intercept), 1).Build(), meanY, meanY);
        if (maxFeatures is { } most)
            model.AddConstraint(Count, count.Build(), double.NegativeInfinity, most);
        return new RegressionProblem(model.Build(), warnings.Build(), features, residuals, y.Sum(value => (value - meanY) * (value - meanY)))
        {
            Observations = y.Length,
            PathSizes = ReadPathSizes(fields.Optional("path"), maxFeatures, features.Length),
        };
    }

    public override (Problem Problem, Result Result) Solve(
        SolveOptions options, Func<SolveOptions, Result> solveOwn, Func<Model, SolveOptions, Result> solveOther)
    {
        if (PathSizes == 0 || options.Relax)
            return base.Solve(options, solveOwn, solveOther);
        var clock = Stopwatch.StartNew();
        options = options with { Reuse = new RecentCache<double[]>(1 << 20) { IsSeries = true } };
        var (_, result) = base.Solve(options with { TimeLimit = OwnShare * options.TimeLimit }, solveOwn, solveOther);
        if (result.Values is null || result.Limit == Limit.Cancelled)
            return (this, Incomplete(result, "The path was not traced: it follows a fit that solves the problem itself."));

        var rest = options with { TimeLimit = options.TimeLimit - clock.Elapsed.TotalSeconds };
        var path = FeaturePath.Trace(this, PathSizes, result, rest, solveOther);
        result = WithPhase(result, "path", clock.Elapsed.TotalSeconds);
        if (path.Unproved > 0)
            result = Incomplete(result, $"{path.Unproved} of the path's {PathSizes} sizes are not proved: see each one's status.");
        return (this with { Path = path }, result);
    }

    /// <summary>The coefficients along a path are too many to read.</summary>
    public override JsonObject? Overview(JsonObject report) =>
        report.DeepClone().AsObject() is var overview && overview.Remove("pathCoefficients") ? overview : null;

    private protected override JsonObject? ReportOf(Result result)
    {
        if (result.Relaxed || result.Values is not { } values)
            return null;
        double[] coefficients = [.. Model.Variables.Names.Take(Features.Length).Select(name => values[name])];
        var chosen = new JsonArray([.. Features.Zip(coefficients)
            .Where(pair => pair.Second != 0)
            .Select(pair => new JsonObject { ["feature"] = pair.First, ["coefficient"] = pair.Second })]);
        var report = new JsonObject { ["coefficients"] = chosen, ["count"] = chosen.Count };
        if (values.TryGetValue(Intercept, out var intercept))
            report[Intercept] = intercept;
        var residualSquares = Residuals.Evaluate(coefficients).Value + Observations * Math.Pow(values.GetValueOrDefault(MeanResidual), 2);
        report["residualSumOfSquares"] = residualSquares;
        if (1 - residualSquares / TotalSquares is var explained && double.IsFinite(explained))
            report["rSquared"] = explained;
        Path?.AddTo(report);
        return report;
    }

    /// <summary>A rule may keep the intercept from its best value. The residuals then have a mean m, which adds m² for each observation.</summary>
    private protected override Problem FitTo(OwnRules own)
    {
        if (!own.Used.Contains(Intercept))
            return this;
        if (own.Variables.Any(variable => variable.Name == MeanResidual))
            throw new InvalidInputException($"{own.Path}.variables", $"A rule on the intercept needs the name '{MeanResidual}'. Choose another.");
        var draft = new ModelDraft(Model);
        var mean = draft.Add(new DraftVariable(MeanResidual, VariableType.Continuous, double.NegativeInfinity, double.PositiveInfinity));
        draft.RewriteRows(row => row.Name == Intercept ? row with { Body = row.Body.Plus(mean, 1) } : row);
        draft.Objective = draft.Objective with { Quadratics = draft.Objective.Quadratics.Add(new SparseQuadratic([mean], [mean], [Observations])) };
        return this with { Model = draft.Build() };
    }

    private static Result Incomplete(Result result, string why) =>
        result with { Warnings = [.. result.Warnings, new Warning("path-incomplete", why)] };

    private static int ReadPathSizes(JsonInput? field, long? maxFeatures, int features)
    {
        if (field is not { } path || !path.Boolean())
            return 0;
        var sizes = Math.Min(maxFeatures ?? throw path.Error("A path goes up to 'maxFeatures', so give that too."), features);
        return sizes <= InputLimits.FrontierPoints ? (int)sizes
            : throw path.Error($"A path has at most {InputLimits.FrontierPoints} sizes, but 'maxFeatures' asks for {sizes}.");
    }

    /// <summary>Subtracts the means in place, and returns each column's sum of squares.</summary>
    private static double[] Centre(double[][] x, double[] means)
    {
        var squares = new double[means.Length];
        foreach (var row in x)
        {
            for (var feature = 0; feature < row.Length; feature++)
            {
                row[feature] -= means[feature];
                squares[feature] += row[feature] * row[feature];
            }
        }

        return squares;
    }
}
