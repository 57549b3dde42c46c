using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Says whether a model's nodes are better solved by a <see cref="PriceSolver"/>. That takes thousands of limits, as long as most are sparse.
/// It adds no cuts, so a model of many equations, or of many rows that tie switches to each other, is left to branch-and-cut.
/// </summary>
internal sealed class PriceFit
{
    private const int MostCurvedRows = 8;

    /// <summary>If so many rows all bind, a step needs about 400 MB.</summary>
    private const int MostRows = 6000;

    /// <summary>With fewer variables, or fewer for each factor, the whole matrix is as fast and allows a larger diagonal.</summary>
    private const int FewVariables = 60;
    private const int VariablesForFactor = 4;

    /// <summary>With more linear variables than this for each one of the quadratic, the model is mostly a linear programme.</summary>
    private const int MostLinearShare = 3;

    /// <summary>A row is long when it holds one in so many of the quadratic's variables.</summary>
    private const int LongShare = 4;

    private readonly Model model;
    private readonly List<JoinedRow> rows;
    private readonly List<Function> functions;
    private readonly int curvedCount;
    private readonly int partCount;
    private readonly bool hasPieces;

    public PriceFit(Model model, Restatement? restated)
    {
        this.model = model;
        rows = JoinedRows.Of(model).Rows.FindAll(row => restated?.DroppedRows.Contains(row.Row) != true);
        functions = [model.Objective, .. model.Constraints.NonlinearParts.Values];
        curvedCount = model.CurvedVariables().Distinct().Count();
        partCount = restated?.PartCount ?? 0;
        hasPieces = restated is PieceModel;
        var (needed, useful) = restated?.ChoiceRows ?? default;
        IsPreferred = !IsQuadratic || IsFactorModel() || rows.Count + needed + useful > DenseFit.FewRows;
    }

    /// <summary>The rows that are left, without those among rivals.</summary>
    public int RowCount => rows.Count;

    public bool IsPreferred { get; }

    /// <summary>What keeps the model out, or null.</summary>
    public string? Obstacle
    {
        get
        {
            var crossTerms = functions.Max(function => function.CrossTerms());
            var most = hasPieces || crossTerms > DenseFit.ManyCrossTerms * model.Variables.Count ? BlockLayout.MaxRows : DenseFit.FewRows;
            if (rows.Count <= most && IsQuadratic)
                return null;
            var linear = Enumerable.Range(0, model.Variables.Count).Count(variable => !model.Variables.IsBinary(variable)) - curvedCount - partCount;
            string? Excess(int count, int limit, string kind) =>
                count > limit ? $"The model has {count} constraints that {kind}, and this engine takes up to {limit} with such an objective." : null;
            var hasBlocks = SwitchDetector.Detect(model).BlockCount > 0;
            return !IsQuadratic && !hasBlocks ? "The model is not quadratic, and has no on/off blocks."
                : !hasBlocks && Enumerable.Range(0, model.Variables.Count).Any(model.Variables.IsBinary)
                ? $"The model has over {most} constraints, and its binaries switch variables only through them."
                : 2 * crossTerms < curvedCount || linear > MostLinearShare * curvedCount
                ? $"Few variables have cross terms, and the model is not quadratic or has over {most} constraints besides bounds and links."
                : Excess(rows.Count(row => row.Sides.Width == 0), most, "are equations")
                ?? Excess(rows.Count, MostRows, "are no bounds or links")
                ?? Excess(rows.Count(TiesSwitches), most, "hold a switch and do more than count")
                ?? Excess(rows.Count(row => row.Terms.Columns.Length > Math.Max(curvedCount / LongShare, most)), BlockLayout.MaxRows, "are long");
        }
    }

    private bool IsQuadratic => model.Objective.Expressions.IsEmpty && model.Constraints.NonlinearParts.IsEmpty;

    /// <summary>A row whose only nonlinear terms are expressions may turn out to be linear in absolute values.</summary>
    public static bool HasFewCurvedRows(Model model) =>
        model.Constraints.NonlinearParts.Values.Count(part => !part.Quadratics.IsEmpty) <= MostCurvedRows;

    private bool TiesSwitches(JoinedRow row)
    {
        var binaries = row.Terms.Columns.Count(model.Variables.IsBinary);
        return model.Constraints.Conditions[row.Row] is not null
            || (binaries > 0 && (binaries < row.Terms.Columns.Length || row.Terms.Values.AsSpan().ContainsAnyExcept(row.Terms.Values[0])));
    }

    /// <summary>Whether the objective is a few long squares, and a square of its own for most variables.</summary>
    private bool IsFactorModel()
    {
        var (factors, own) = (0, 0);
        foreach (var quadratic in model.Objective.Quadratics)
        {
            if (quadratic is SumOfSquares(var squares, _, _))
                factors += Enumerable.Range(0, squares.Count).Count(square => squares.VariablesOf(square).Length > 1);
            else if (quadratic.CrossTerms() > 0)
                return false;
            own += quadratic is SumOfSquares sum ? sum.Rows.Count : ((SparseQuadratic)quadratic).First.Length;
        }

        return factors <= ObjectiveTerms.MostKeptFactors && curvedCount >= Math.Max(FewVariables, VariablesForFactor * factors)
            && 2 * (own - factors) >= curvedCount;
    }
}
