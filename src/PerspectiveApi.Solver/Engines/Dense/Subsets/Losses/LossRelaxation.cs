using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The perspective relaxation of a <see cref="LossForm"/>, by Newton's method: the dense relaxation solves the node with the losses replaced
/// by a quadratic at the last point. That quadratic bounds nothing. The bound is the <see cref="Lagrangian"/> with the losses replaced by their
/// tangent, which lies under them wherever it is taken.
/// </summary>
internal sealed class LossRelaxation(LossForm form, Incumbent incumbent, Budget budget) : IRelaxation
{
    private const int MostSteps = 60;

    /// <summary>The steps that share one second derivative.</summary>
    private const int StepsOfOneCurvature = 3;

    /// <summary>A step is taken if the losses bend by at most this many times what the quadratic does, which makes it a descent.</summary>
    private const double MostBend = 1.8;

    /// <summary>The duality gap to reach: as a share of the distance to the cut-off and of the cost, and at an integral point.</summary>
    private const double RoughShare = 0.02;
    private const double CostShare = 0.02;
    private const double ExactShare = 1e-10;

    /// <summary>The share of a sum's terms that is allowed for its rounding.</summary>
    private const double Rounding = 1e-13;

    private readonly DenseRelaxation quadratic = new(form.Dense, incumbent, budget, splitsAgain: false) { Accuracy = ActiveSetSolver.Exact };
    private readonly Node scratch = new(form.Problem);
    private readonly double costUnit = form.Dense.Units.Cost;
    private long work;

    /// <summary>The relaxation's cost at the last point.</summary>
    private double value;

    /// <summary>Whether a fractional point is solved for as exactly as an integral one, for the sake of its duals.</summary>
    public bool IsExact { get; init; }

    public double Bound { get; private set; }

    public ReadOnlySpan<Candidate> Candidates => quadratic.Candidates;

    public long Work => work + quadratic.Work;

    private Iterate Iterate => quadratic.Iterate;

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        if (!Iterate.TryLoad(node))
            return RelaxationStatus.Infeasible;
        scratch.CopyFrom(node);
        var (centre, inflation) = (PointOfIterate(), 1.0);
        FactoredCurvature? curvature = null;
        for (var step = 1; step <= MostSteps && (step == 1 || !budget.IsSpent); step++)
        {
            curvature ??= new FactoredCurvature(form.Problem.Diagonal.Values, centre.Loadings(inflation), form.Offsets.Length);
            scratch.Subproblem = Quadratic(centre, curvature);
            if (quadratic.Solve(scratch, double.PositiveInfinity) == RelaxationStatus.Infeasible)
                return RelaxationStatus.Infeasible;
            quadratic.SaveWarmStart(scratch);
            var (least, next) = (quadratic.Lagrangian.Bound, PointOfIterate());
            double[] move = [.. centre.Columns.Select((from, column) => Iterate.Point[column] - from)];
            var planned = Vectors.Dot(move, LossTimes(curvature, move));
            var bend = next.Value - centre.Value - Vectors.Dot(centre.Gradient, move)
                + form.Intercepts.Sum(column => form.Problem.Linear[column] * (next.Columns[column] - Iterate.Point[column]));
            value = (least + bend - planned) * costUnit;
            work += (long)form.Offsets.Length * (60 + move.Length * (3 + Iterate.SupportSize / StepsOfOneCurvature));
            var isDescent = bend <= MostBend * planned + Rounding * centre.Size;
            BoundAt(isDescent ? next : centre);
            if (Bound >= cutoff || (isDescent && value - Bound <= AllowedGap(cutoff)))
                break;
            (centre, inflation) = isDescent ? (next, Math.Max(inflation / 2, 1)) : (centre, 4 * inflation);
            curvature = isDescent && inflation == 1 && step % StepsOfOneCurvature != 0 ? curvature : null;
        }

        return RelaxationStatus.Bounded;
    }

    public Solution? Complete()
    {
        if (value >= incumbent.Cost)
            return null;
        var point = form.Dense.ToRootPoint(Iterate);
        for (var owner = form.Problem.ColumnCount; owner < point.Length; owner++)
            point[owner] = Math.Round(point[owner]);
        for (var column = 0; column < form.Problem.ColumnCount; column++)
        {
            var isOn = point[form.Problem.ColumnCount + form.Problem.BlockOf[column]] == 1;
            point[column] = isOn ? Math.Clamp(point[column], form.Problem.Lower[column], form.Problem.Upper[column]) : 0;
        }

        return incumbent.Check(form.Dense.ToValues(point), point);
    }

    /// <summary>Null unless the last node was solved exactly.</summary>
    public Dictionary<string, double>? Duals(bool isFixed) => value - Bound <= ExactShare * Math.Abs(value) ? quadratic.Duals(isFixed) : null;

    public double Tighten(Node node, double cutoff) => quadratic.Tighten(node, cutoff);

    public bool TryNarrow(Node node, double cutoff) => false;

    public void SaveWarmStart(Node node) => quadratic.SaveWarmStart(node);

    public Candidate? FindAnySplit() => quadratic.FindAnySplit();

    private double AllowedGap(double cutoff) =>
        IsExact || Candidates.IsEmpty ? ExactShare * Math.Abs(value) : RoughShare * Math.Min(cutoff - Bound, CostShare * Math.Abs(value));

    private LossPoint PointOfIterate() => new(form, Iterate.Point.AsSpan(0, form.Problem.ColumnCount));

    /// <summary>The losses' part of the curvature, times a vector.</summary>
    private double[] LossTimes(FactoredCurvature curvature, double[] x)
    {
        var (product, support) = (new double[x.Length], new int[x.Length]);
        curvature.Multiply(x, support.AsSpan(0, Vectors.FindNonzeros(x, support)), product);
        for (var column = 0; column < x.Length; column++)
            product[column] -= form.Problem.Diagonal.Values[column] * x[column];
        return product;
    }

    /// <summary>The problem with L(c) + ∇L(c)'(x − c) for the losses.</summary>
    private DenseProblem Tangent(LossPoint at)
    {
        double[] linear = [.. form.Problem.Linear];
        Vectors.AddScaled(1, at.Gradient, linear);
        return form.Problem with { Linear = linear, Constant = form.Problem.Constant + at.Value - Vectors.Dot(at.Gradient, at.Columns) };
    }

    /// <summary>The same with (x − c)'H(x − c) added.</summary>
    private DenseProblem Quadratic(LossPoint at, FactoredCurvature curvature)
    {
        var (tangent, pull) = (Tangent(at), LossTimes(curvature, at.Columns));
        Vectors.AddScaled(-2, pull, tangent.Linear);
        return tangent with { Curvature = curvature, Constant = tangent.Constant + Vectors.Dot(pull, at.Columns) };
    }

    /// <summary>Leaves the Lagrangian on the tangent, so that the fixings that follow from it are valid too.</summary>
    private void BoundAt(LossPoint at)
    {
        var tangent = Tangent(at);
        Iterate.Problem = tangent with { Constant = tangent.Constant - Rounding * at.Size };
        Iterate.Evaluate();
        quadratic.Lagrangian.Evaluate();
        Bound = quadratic.Lagrangian.Bound * costUnit;
    }
}
