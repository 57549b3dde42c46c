using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>A model as a <see cref="SeparableProblem"/>, and the way back to the user's variables and rows.</summary>
/// <param name="Variables">Each arc's variable, or −1 for the slack of an inequality and for the empty arc of a bare switch.</param>
/// <param name="Scales">An arc's flow for each unit of its variable.</param>
/// <param name="Binaries">Each block's binary, or one of the negative marks of <see cref="OnOffStructure"/>.</param>
/// <param name="RowScales">The factor on each of the user's rows in <see cref="RowChoice.Own"/>.</param>
internal sealed record SeparableForm(
    EngineLabel Engine, RowChoice Rows, SeparableProblem Problem, int[] Variables, double[] Scales, int[] Binaries, double[] RowScales)
{
    /// <summary>A bound that had to be made up and may strengthen the relaxation; infinite when there is none.</summary>
    public required double MadeUpBound { get; init; }

    public bool HasMadeUpBounds => double.IsFinite(MadeUpBound);

    public double TypicalCost =>
        Magnitudes.LowerMedian([.. Enumerable.Range(0, Problem.BlockCount).Where(block => block % (1 + Problem.BlockCount / 1000) == 0)
        .Select(block => Problem.FixedCosts[block] is not 0 and var cost ? cost : Problem.ArcsOf(block)[0] is var arc
            ? arc.CostAt(arc.Upper) : 0)]) is > 0 and var median ? median : 1;

    public int BlockCount => Binaries.Count(binary => binary != OnOffStructure.NoSwitch);

    /// <summary>The binaries that stand in an extra row, but switch nothing.</summary>
    public int BareSwitches => Binaries.Where((binary, block) => binary >= 0 && Variables[Problem.Starts[block]] < 0).Count();

    public SeparableModel Source => Rows.Source;

    private Model Model => Source.Model;

    public Pricer NewPricer(SeparableProblem problem, Budget budget) => Engine switch
    {
        _ when problem.ExtraRows.Length > 0 => new ExtraRowPricer(problem, budget, inner => NewPricer(inner, budget)),
        EngineLabel.Knapsack => new KnapsackPricer(problem),
        EngineLabel.Flow => new FlowPricer(problem, budget),
        _ => new FacilityPricer(problem, budget),
    };

    public bool MayBeOff(int block) => Binaries[block] >= 0 ? Source.Structure.Ranges[Binaries[block]].HasZero
        : Binaries[block] == OnOffStructure.OwnSwitch;

    /// <summary>Prices at which no arc reaches a made-up bound are those of the model's own relaxation.</summary>
    public bool IsOwnRelaxation(Pricer solved) => !HasMadeUpBounds
        || Array.TrueForAll(solved.PricedArcs, arc => Math.Abs(arc.Response(solved.Prices[arc.Head] - solved.Prices[arc.Tail])) != MadeUpBound);

    /// <summary>A start's switches. One that it leaves out follows its block's variables.</summary>
    public double[] ToOpenings(double[] start) => [.. Binaries.Select((binary, block) => binary >= 0 && double.IsFinite(start[binary]) ? start[binary]
        : Variables[Problem.Starts[block]..Problem.Starts[block + 1]].Any(variable => variable >= 0 && Math.Abs(start[variable]) > 0) ? 1 : 0)];

    public double[] ToValues(double[] openings, double[] flows)
    {
        var values = new double[Model.Variables.Count];
        for (var variable = 0; variable < values.Length; variable++)
            values[variable] = Model.Variables.IsBinary(variable) ? Source.BestValueOf(variable) : 0;
        for (var block = 0; block < Binaries.Length; block++)
        {
            var y = openings[block];
            if (Binaries[block] >= 0)
                values[Binaries[block]] = y;
            for (var arc = Problem.Starts[block]; y > 0 && arc < Problem.Starts[block + 1]; arc++)
            {
                if (Variables[arc] >= 0)
                    values[Variables[arc]] = y * Snap(flows[arc] / Scales[arc] / y, Source.Structure.Ranges[Variables[arc]]) + 0.0;
            }
        }

        Source.Epigraphs.Complete(values);
        return values;
    }

    public Dictionary<string, double> ToDuals(Pricer solved, bool isFixed)
    {
        var (duals, boundRows) = (new double[Model.Constraints.Count], Source.Structure.BoundRows);
        foreach (var (row, modelRow) in Rows.Own.Index())
            duals[modelRow] = solved.Prices[row] * RowScales[row];
        foreach (var (row, multiplier) in Problem.ExtraRows.Zip(solved.Multipliers))
            duals[row.ModelRow] -= row.Sign * multiplier;
        var (slopes, shares) = boundRows.Count == 0 ? ([], []) : ReducedCosts(solved, isFixed);
        RowDuals.PriceBounds(Model, duals, isFixed, variable => (slopes[variable], shares[variable], isFixed && shares[variable] == 0));
        var ofSwitchesAlone = boundRows.Where(row => Model.Variables.IsBinary(row.Variable)).Select(row => row.Row)
            .Concat(Problem.ExtraRows.Where(row => row.IsOfSwitches).Select(row => row.ModelRow));
        foreach (var row in isFixed ? ofSwitchesAlone : [])
            duals[row] = double.NaN;
        if (Source.Epigraphs.Terms.Count > 0)
            Source.Epigraphs.WriteDuals(ToValues(solved.Openings, solved.Flows), duals);
        return RowDuals.Named(Model, duals, Model.Sign, isFixed: false);
    }

    private static double Snap(double x, Interval range) => Math.Abs(x - range.Lower) <= 1e-13 * Math.Abs(x) ? range.Lower
        : Math.Abs(x - range.Upper) <= 1e-13 * Math.Abs(x) ? range.Upper : range.Clamp(x);

    /// <summary>By variable: the slope of the priced cost at its best value, and its block's opening.</summary>
    private (double[] Slopes, double[] Shares) ReducedCosts(Pricer solved, bool isFixed)
    {
        var (slopes, shares) = ((double[])Source.Linear.Clone(), Array.ConvertAll(Source.Linear, _ => 1.0));
        for (var block = 0; block < Binaries.Length; block++)
        {
            var y = solved.Openings[block];
            if (Binaries[block] >= 0)
                slopes[Binaries[block]] = y is 0 or 1 ? solved.Worth[block] : 0;
            for (var index = Problem.Starts[block]; index < Problem.Starts[block + 1]; index++)
            {
                if (Variables[index] is not (>= 0 and var variable))
                    continue;
                var arc = solved.PricedArcs[index];
                var price = solved.Prices[arc.Head] - solved.Prices[arc.Tail];
                var isOff = isFixed && y == 0;
                var slope = arc.Linear + (isOff ? 0 : 2 * arc.Square * arc.Response(price)) - price;
                (slopes[variable], shares[variable]) = (Math.Abs(slope) <= 1e-9 * Math.Abs(price) ? 0 : slope * Scales[index], y);
            }
        }

        return (slopes, shares);
    }
}
