using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>A choice of features under logistic or Poisson losses: a <see cref="DenseProblem"/> with a diagonal Q, and the losses.</summary>
internal sealed class LossForm
{
    /// <summary>With fewer losses, tangents in an LP do as well.</summary>
    private const int LeastLosses = 20;

    private const long MostEntries = 10_000_000;
    private const int MostIntercepts = 20;

    /// <param name="rest">The objective without its losses.</param>
    private LossForm(DenseForm dense, Function rest, List<Loss> losses)
    {
        Dense = dense;
        var terms = new ObjectiveTerms(rest, dense.Model.Sign, dense.Layout, dense.Layout.Costs);
        var (units, cost) = (dense.Units.Variables, dense.Units.Cost);
        double[] ridges = [.. terms.Squares.Select((square, column) => square * units[column] * units[column] / cost)];
        Problem = dense.Problem with
        {
            Constant = terms.Constant / cost,
            Linear = [.. terms.Linear.Select((slope, variable) => slope * units[variable] / cost)],
            Curvature = new FactoredCurvature(ridges, [], 0),
            Diagonal = new Diagonal(ridges),
        };
        IsLogistic = [.. losses.Select(loss => loss.IsLogistic)];
        Weights = [.. losses.Select(loss => loss.Weight / cost)];
        Offsets = [.. losses.Select(loss => loss.Argument.Constant)];
        Features = Array.ConvertAll(ridges, _ => new double[losses.Count]);
        foreach (var (index, loss) in losses.Index())
        {
            foreach (var (variable, coefficient) in loss.Argument.Terms)
            {
                var column = dense.Layout.ColumnOf[variable]!.Index;
                Features[column][index] += coefficient * units[column];
            }
        }

        Intercepts = [.. Enumerable.Range(0, ridges.Length).Where(column =>
            ridges[column] == 0 && double.IsInfinity(Problem.Upper[column] - Problem.Lower[column]) && Features[column].Any(entry => entry != 0))];
    }

    /// <summary>The layout and the units. Its own objective only stands in for the model's.</summary>
    public DenseForm Dense { get; }

    /// <summary>Everything but the losses.</summary>
    public DenseProblem Problem { get; }

    /// <summary>For each column, its coefficient in the argument of each loss.</summary>
    public double[][] Features { get; }

    public double[] Offsets { get; }

    public double[] Weights { get; }

    public bool[] IsLogistic { get; }

    /// <summary>The columns of the losses with neither a ridge nor both bounds.</summary>
    public int[] Intercepts { get; }

    /// <summary>Null unless the rows are few and linear, the integers binary, and each intercept has no switch, bound or row.</summary>
    public static LossForm? TryRead(Model model)
    {
        var (objective, variables, structure) = (model.Objective, model.Variables, SwitchDetector.Detect(model));
        if (objective.Expressions.IsEmpty || !model.Constraints.NonlinearParts.IsEmpty || objective.CrossTerms() > 0 || structure.BlockCount == 0
            || JoinedRows.Of(model).Rows.Count > DenseFit.FewRows
            || Enumerable.Range(0, variables.Count).Any(variable => variables.IsIntegral(variable) && !variables.IsBinary(variable))
            || LossSum.Read(objective.Expressions, model.Sign) is not { Losses.Count: >= LeastLosses } sum
            || (long)sum.Losses.Count * variables.Count > MostEntries || !sum.Losses.TrueForAll(loss => loss.Weight > 0)
            || objective.Products().Any(term => model.Sign * term.Coefficient < 0) || objective.Squares().Any(term => model.Sign * term.Weight < 0))
        {
            return null;
        }

        try
        {
            var dense = new DenseForm(model with { Objective = StandIn(model, sum) }, null, null);
            var form = new LossForm(dense, Rest(model, sum).Build(), sum.Losses);
            return form.Intercepts.Length <= MostIntercepts && Array.TrueForAll(form.Intercepts, form.IsFree) ? form : null;
        }
        catch (UnsupportedException)
        {
            return null;
        }
    }

    private static FunctionBuilder Rest(Model model, LossSum sum)
    {
        var rest = new FunctionBuilder().AddConstant(model.Objective.Constant + model.Sign * sum.Constant);
        foreach (var (variable, coefficient) in model.Objective.LinearTerms())
            rest.AddLinear(variable, coefficient);
        sum.Terms.ForEach(term => rest.AddLinear(term.Variable, model.Sign * term.Coefficient));
        return model.Objective.Quadratics.Aggregate(rest, (all, quadratic) => all.AddQuadratic(quadratic));
    }

    /// <summary>The objective with the losses as a square of each variable, which is least where it alone moves the arguments by about 1.</summary>
    private static Function StandIn(Model model, LossSum sum)
    {
        var (squares, weight) = (new double[model.Variables.Count], sum.Losses.Sum(loss => loss.Weight));
        var isUsed = new bool[squares.Length];
        foreach (var loss in sum.Losses)
        {
            foreach (var (variable, coefficient) in loss.Argument.Terms)
                (isUsed[variable], squares[variable]) = (true, squares[variable] + loss.Weight * coefficient * coefficient);
        }

        var standIn = Rest(model, sum);
        foreach (var variable in Enumerable.Range(0, squares.Length).Where(variable => isUsed[variable]))
        {
            var slope = squares[variable] > 0 ? Math.Sqrt(squares[variable] / weight) : 1;
            standIn.AddSquare(new Function(-1, [variable], [slope], [], []), model.Sign * weight / 8);
        }

        return standIn.Build();
    }

    private bool IsFree(int column) => double.IsInfinity(Problem.Lower[column]) && double.IsInfinity(Problem.Upper[column])
        && Problem.Lower[Problem.ColumnCount + Problem.BlockOf[column]] == 1 && Problem.Matrix.RowsOf(column).IsEmpty;
}
