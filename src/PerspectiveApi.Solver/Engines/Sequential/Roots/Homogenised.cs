using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>
/// min t²·v(y/t) s.t. t·r(y/t) = R, in the variables y = t·x and t = R/r. Its value is R²/S², where S is the ratio r/√v. A binary z stays as it
/// is, and where it meets y, a variable that it switches stands for t·z. The problem is a relaxation: it has no nonlinear row, its other
/// integers are continuous, and a bound of x becomes a row y ≤ upper·t only once that variable is linked.
/// </summary>
internal sealed class Homogenised
{
    /// <summary>A bound that y/t passes by this share calls for its row.</summary>
    private const double Broken = 1e-9;

    private readonly RatioForm form;
    private readonly double reference;
    private readonly double leastScale;
    private readonly ModelDraft draft;

    /// <summary>The column of t.</summary>
    private readonly int scale;

    /// <summary>For each column that holds t·x: the switch of x, and its range while it is on.</summary>
    private readonly SortedDictionary<int, (int Switch, Interval Range)> scaled = [];

    /// <summary>For each binary that needs one, the column of t·z.</summary>
    private readonly Dictionary<int, int> products = [];

    /// <summary>For each binary that was added, the variable that it switches.</summary>
    private readonly Dictionary<int, int> addedSwitches = [];
    private readonly HashSet<int> linked = [];

    /// <param name="reference">R.</param>
    /// <param name="isCapped">Whether it covers only the returns up to R, so that t is at least 1. If not, it covers all that are positive.</param>
    public Homogenised(RatioForm form, double reference, bool isCapped)
    {
        this.form = form;
        this.reference = reference;
        leastScale = isCapped ? 1 : 0;

        // The detector may drop a state of a binary from which the objective cannot gain, so it must see all that the ratio depends on.
        var model = form.Minimising(FunctionSums.Combine((1, FunctionSums.Square(form.Numerator)), (1, form.Denominator))).Model;
        var structure = SwitchDetector.Detect(model);
        draft = new ModelDraft(model);
        var absorbed = structure.BoundRows.Where(row => !model.Variables.IsBinary(row.Variable)).Select(row => row.Row).ToHashSet();
        List<DraftRow> rows = [.. draft.Rows.Where((row, index) => row.Body.IsLinear && !absorbed.Contains(index))];
        draft.Rows.Clear();
        draft.RewriteVariables((index, variable) => model.Variables.IsBinary(index) ? variable : Scale(index, variable, structure));
        scale = draft.Add(new DraftVariable("scale", VariableType.Continuous, leastScale, double.PositiveInfinity));
        rows.ForEach(AddRow);
        draft.Keep("return", Linear(form.Numerator), Interval.At(-reference));
        draft.Objective = Quadratic(form.Denominator);
    }

    public Subproblem Problem => new(draft.Build(), FromUser, ToUser);

    /// <summary>Whether t²·v(y/t) is convex, which it is where v is negative nowhere, whatever the rows.</summary>
    public static bool IsConvex(RatioForm form, ISubproblemPlanner planner) =>
        IsHomogeneous(form.Denominator with { Constant = Math.Min(form.Denominator.Constant, 0) })
        || planner.IsConvex(new Homogenised(form, 1, isCapped: true).Problem.Model);

    /// <summary>Whether every term of a quadratic is of the second degree.</summary>
    public static bool IsHomogeneous(Function quadratic) =>
        quadratic is { Constant: 0, Variables.IsEmpty: true } && quadratic.Squares().All(square => square.Affine.Constant == 0);

    /// <summary>The return of the solution that a point stands for.</summary>
    public double ReturnAt(double[] point) => reference / point[scale];

    /// <summary>If a point breaks a bound, links each variable that is not 0 there. The next point would mostly break another of those.</summary>
    /// <returns>Whether the problem has changed.</returns>
    public bool TryLink(double[] point)
    {
        var loose = scaled.Keys.Where(column => point[column] != 0 || IsBroken(column, point)).Except(linked).ToList();
        if (!loose.Exists(column => IsBroken(column, point)))
            return false;
        loose.ForEach(Link);
        return true;
    }

    private bool IsBroken(int column, double[] point)
    {
        var (binary, range) = scaled[column];
        var offShare = binary >= 0 ? 1 - point[binary] : 0;
        var allowed = (offShare > 0 ? range.WithZero() : range).Times(Interval.At(point[scale] - leastScale * offShare));
        return Math.Abs(allowed.Clamp(point[column]) - point[column]) > Broken * Math.Abs(point[column]);
    }

    /// <summary>A side that rules out 0 holds only while the switch z is on. Any other is y ≤ upper·(t − (least t)·(1 − z)).</summary>
    private void Link(int column)
    {
        linked.Add(column);
        var (binary, range) = scaled[column];
        foreach (var (end, sign) in new[] { (range.Lower, -1), (range.Upper, 1) }.Where(side => side.Item1 != 0 && double.IsFinite(side.Item1)))
        {
            var excess = Function.Zero.Plus(column, sign).Plus(scale, -sign * end);
            var isConditional = binary >= 0 && sign * end < 0;
            var release = binary >= 0 && !isConditional ? sign * end * leastScale : 0;
            draft.Add(new DraftRow($"link[{column},{sign}]", release == 0 ? excess : excess.Plus(binary, -release),
                double.NegativeInfinity, -release, isConditional ? new Condition(binary, IsOn: true) : null));
        }
    }

    /// <summary>Gives a binary to a variable that is 0 or else some way from it: a semicontinuous one, or an integer from 0 up.</summary>
    private DraftVariable Scale(int column, DraftVariable variable, OnOffStructure structure)
    {
        var binary = structure.Switches[column];
        var range = structure.Ranges[column];
        var isCount = variable.IsIntegral && binary == OnOffStructure.NoSwitch && range is { Lower: 0, Upper: >= 1 };
        if (isCount || binary == OnOffStructure.OwnSwitch)
        {
            binary = draft.Add(new DraftVariable($"{variable.Name}_on", VariableType.Binary, 0, 1));
            addedSwitches[binary] = column;
        }

        return Scale(column, variable.Name, binary, isCount ? range with { Lower = 1 } : range);
    }

    private DraftVariable Scale(int column, string name, int binary, Interval range)
    {
        if (range.IsEmpty)
            return new DraftVariable(name, VariableType.Continuous, 1, 0, binary);
        scaled[column] = (binary, range);
        var (lower, upper) = range.Times(new Interval(leastScale, double.PositiveInfinity));
        return new DraftVariable(name, VariableType.Continuous, lower, upper, binary);
    }

    /// <summary>The column of t times a variable.</summary>
    private int ColumnOf(int variable)
    {
        if (draft.Variables[variable].Type == VariableType.Continuous)
            return variable;
        if (!products.ContainsKey(variable))
            products[variable] = draft.Add(Scale(draft.Variables.Count, $"scaled[{variable}]", variable, Interval.At(1)));
        return products[variable];
    }

    private void AddRow(DraftRow row)
    {
        if (row.Body.Variables.All(variable => draft.Variables[variable].IsIntegral))
        {
            draft.Rows.Add(row);
            return;
        }

        void Add(double side, Interval range) =>
            draft.Add(new DraftRow(row.Name, Linear(row.Body with { Constant = -side }), range.Lower, range.Upper, row.When));
        if (row.HasLower)
            Add(row.Lower, row.Lower == row.Upper ? default : Interval.Nonnegative);
        if (row.HasUpper && row.Lower != row.Upper)
            Add(row.Upper, Interval.Nonnegative.Times(-1));
    }

    /// <summary>t·f(y/t), for an affine f.</summary>
    private Function Linear(Function affine) => affine.LinearTerms()
        .Aggregate(new FunctionBuilder().AddLinear(scale, affine.Constant), (sum, term) => sum.AddLinear(ColumnOf(term.Variable), term.Coefficient))
        .Build();

    /// <summary>t²·v(y/t). A quadratic that this leaves as it is stays the same object, and so keeps its diagonal.</summary>
    private Function Quadratic(Function variance)
    {
        if (IsHomogeneous(variance) && variance.CurvedVariables().All(variable => ColumnOf(variable) == variable))
            return variance;
        var sum = new FunctionBuilder().AddProduct(scale, scale, variance.Constant);
        foreach (var (variable, coefficient) in variance.LinearTerms())
            sum.AddProduct(ColumnOf(variable), scale, coefficient);
        foreach (var (first, second, coefficient) in variance.Products())
            sum.AddProduct(ColumnOf(first), ColumnOf(second), coefficient);
        foreach (var (affine, weight) in variance.Squares())
            sum.AddSquare(Linear(affine), weight);
        return sum.Build();
    }

    /// <summary>Values without a positive return have no point, and give NaN.</summary>
    private double[] FromUser(double[] values)
    {
        var point = form.FromUser(values);
        var t = form.ReturnAt(point) is > 0 and var gain ? reference / gain : double.NaN;
        Array.Resize(ref point, draft.Variables.Count);
        foreach (var (binary, variable) in addedSwitches)
            point[binary] = point[variable] == 0 ? 0 : 1;
        foreach (var (binary, product) in products)
            point[product] = point[binary];
        foreach (var column in scaled.Keys)
            point[column] *= t;
        point[scale] = t;
        return point;
    }

    /// <summary>y/t, moved into the bounds and, if it is an integer, rounded.</summary>
    private double[] ToUser(double[] point)
    {
        var values = point[..form.Model.Variables.Count];
        foreach (var (column, (binary, range)) in scaled.Where(entry => entry.Key < values.Length && point[entry.Key] != 0))
        {
            var value = (binary >= 0 && point[binary] < 1 ? range.WithZero() : range).Clamp(point[column] / point[scale]);
            values[column] = form.Model.Variables.IsIntegral(column) ? Math.Round(value) : value;
        }

        return form.ToUser(values);
    }
}
