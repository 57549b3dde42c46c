using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Detection;

/// <summary>A row that says Ratio·X² ≤ Z·Y, for a variable Z that only stands for that term in the cost. X is −1 where absent, and so is Y.</summary>
/// <param name="Weight">The coefficient of Z·Y in the row.</param>
/// <param name="Definitions">The row's other variables, each with the equation that gives it in terms of Z and Y.</param>
internal sealed record Epigraph(int Row, int X, int Y, int Z, double Ratio, double Weight, List<(int Variable, int Row)> Definitions);

/// <summary>Reads every nonlinear row of a model as the epigraph of a square or of its perspective: a rotated cone, or a shifted one.</summary>
internal sealed class Epigraphs
{
    private const int None = -1;

    private readonly Model model;
    private readonly OnOffStructure structure;
    private readonly double[] costs;
    private readonly int[] linearUses;
    private readonly int[] nonlinearUses;
    private readonly int[] lastRows;

    /// <param name="costs">The linear cost of each variable, as a minimisation.</param>
    public Epigraphs(Model model, double[] squares, double[] costs)
    {
        var (rows, count) = (model.Constraints, model.Constraints.NonlinearParts.IsEmpty ? 0 : model.Variables.Count);
        this.model = model;
        this.costs = costs;
        structure = SwitchDetector.Detect(model);
        (linearUses, nonlinearUses, lastRows) = (new int[count], new int[count], new int[count]);
        for (var row = 0; count > 0 && row < rows.Count; row++)
        {
            var isLinear = !rows.NonlinearParts.TryGetValue(row, out var part);
            foreach (var variable in isLinear ? rows.Linear.VariablesOf(row)
                : [.. part!.CurvedVariables().Union(rows.Linear.VariablesOf(row).ToArray())])
            {
                (isLinear ? linearUses : nonlinearUses)[variable] += squares[variable] == 0 ? 1 : 2;
                lastRows[variable] = isLinear ? row : lastRows[variable];
            }
        }
    }

    public List<Epigraph> Terms { get; } = [];

    /// <summary>The variables that the terms replace.</summary>
    public HashSet<int> Variables { get; } = [];

    public IEnumerable<int> Rows => Terms.SelectMany(term => term.Definitions.Select(definition => definition.Row).Append(term.Row));

    /// <returns>The first row that is no epigraph, or null.</returns>
    public int? ReadRows() => model.Constraints.NonlinearParts
        .Where(part =>
        part.Value is not { Expressions: [], Quadratics: [SparseQuadratic { First.Length: <= 4 } sparse] } || !TryAdd(part.Key, sparse))
        .Select(int? (part) => part.Key)
        .FirstOrDefault();

    /// <summary>Writes the values of the replaced variables.</summary>
    public void Complete(double[] values)
    {
        foreach (var term in Terms)
        {
            values[term.Z] = term.X < 0 || values[term.X] == 0 ? 0 : term.Ratio * values[term.X] * values[term.X] / (term.Y < 0 ? 1 : values[term.Y]);
            foreach (var (variable, row) in term.Definitions)
                values[variable] = DefinitionOf(variable, row).Sum(part => part.Weight * values[part.Variable]) + 0.0;
        }
    }

    /// <summary>The duals that make the cost stationary in the replaced variables. They are not finite at a cone's apex.</summary>
    public void WriteDuals(double[] values, double[] duals)
    {
        // A defined variable stands in no other term's row, so the terms can share their slopes.
        var slopes = new double[Terms.Count == 0 ? 0 : values.Length];
        foreach (var term in Terms)
        {
            duals[term.Row] = costs[term.Z] / (term.Weight * (term.Y < 0 ? 1 : values[term.Y]));
            model.Constraints.BodyOf(term.Row).AddGradient(1, values, slopes);
            foreach (var (variable, row) in term.Definitions)
                duals[row] = -duals[term.Row] * slopes[variable] / CoefficientOf(variable, row);
        }
    }

    private double CoefficientOf(int variable, int row) =>
        model.Constraints.Linear.CoefficientsOf(row)[model.Constraints.Linear.VariablesOf(row).IndexOf(variable)];

    private IEnumerable<(int Variable, double Weight)> DefinitionOf(int variable, int row) => model.Constraints.Linear.TermsOf(row)
        .Where(term => term.Variable != variable).Select(term => (term.Variable, -term.Coefficient / CoefficientOf(variable, row)));

    private bool IsPlain(int variable) =>
        model.Variables.Types[variable] == VariableType.Continuous && structure.Switches[variable] == OnOffStructure.NoSwitch
            && nonlinearUses[variable] <= 1;

    private bool IsDefined(int variable) => variable != None && IsPlain(variable) && costs[variable] == 0 && linearUses[variable] == 1
        && lastRows[variable] is var row
        && (model.Constraints.Lower[row], model.Constraints.Upper[row], model.Constraints.Conditions[row]) is (0, 0, null)
        && model.Constraints.Linear.VariablesOf(row).Length == 3;

    private bool TryAdd(int row, SparseQuadratic quadratic)
    {
        var rows = model.Constraints;
        var sign = (rows.Lower[row], rows.Upper[row]) switch { (double.NegativeInfinity, 0) => 1, (0, double.PositiveInfinity) => -1, _ => 0 };
        if (sign == 0 || rows.Conditions[row] is not null || rows.Linear.VariablesOf(row).Length > 3)
            return false;
        var (expanded, definitions) = (new Dictionary<(int, int), double>(), new List<(int Variable, int Row)>());
        var linear = rows.Linear.TermsOf(row).Select(term => (None, term.Variable, term.Coefficient));
        foreach (var (first, second, weight) in quadratic.First.Zip(quadratic.Second, quadratic.Coefficients).Concat(linear))
        {
            List<(int Variable, double Weight)> Expand(int variable)
            {
                if (IsDefined(variable) && !definitions.Contains((variable, lastRows[variable])))
                    definitions.Add((variable, lastRows[variable]));
                return IsDefined(variable) ? [.. DefinitionOf(variable, lastRows[variable])] : [(variable, 1)];
            }

            var right = Expand(second);
            foreach (var (one, other) in Expand(first).SelectMany(one => right.Select(other => (one, other))))
            {
                var (key, added) =
                    ((Math.Min(one.Variable, other.Variable), Math.Max(one.Variable, other.Variable)), sign * weight * one.Weight * other.Weight);
                expanded[key] = expanded.GetValueOrDefault(key) + added is var sum && Math.Abs(sum) > 1e-14 * Math.Abs(added) ? sum : 0;
            }
        }

        var squares = expanded.Where(entry => entry.Value > 0).ToList();
        if (expanded.Where(entry => entry.Value < 0).ToList() is not [var ((a, b), product)]
            || squares.Count > 1 || squares.Exists(entry => entry.Key.Item1 != entry.Key.Item2))
            return false;
        var (y, z) = model.Variables.IsBinary(b) ? (b, a) : (a, b);
        var term = new Epigraph(row, squares is [var square] ? square.Key.Item1 : None, y, z,
            squares.Sum(entry => entry.Value) / -product, sign * product, definitions);
        Terms.Add(term);
        return z != None && IsOnlyCost(term) && Variables.Add(z) && definitions.TrueForAll(definition => Variables.Add(definition.Variable));
    }

    /// <summary>Whether Z sinks to the term, and neither its bounds nor those of the defined variables stand in the way.</summary>
    private bool IsOnlyCost(Epigraph term)
    {
        var (y, z, range) = (term.Y, term.Z, structure.Ranges[term.Z]);
        bool IsFree((int Variable, int Row) definition) => DefinitionOf(definition.Variable, definition.Row).ToList() is var parts
            && parts.TrueForAll(part => part.Variable == y || part.Variable == z)
            && parts.Aggregate(default(Interval),
                (sum, part) => sum.Plus(new Interval(0, part.Variable == y ? 1 : double.PositiveInfinity).Times(part.Weight))) is var reach
            && structure.Ranges[definition.Variable].Intersect(reach) == reach;
        return IsPlain(z) && costs[z] > 0 && linearUses[z] == term.Definitions.Count && range.Upper == double.PositiveInfinity
            && (y == None ? range.Lower <= 0 : range.Lower == 0 && model.Variables.IsBinary(y))
            && nonlinearUses[z] == (term.Definitions.Count == 0 ? 1 : 0) && term.Definitions.TrueForAll(IsFree);
    }
}
