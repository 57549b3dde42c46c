using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Solving.Detection;

/// <summary>A model whose cost is a sum of convex quadratics of single variables, and whose rows are linear.</summary>
internal sealed class SeparableModel(Model model)
{
    public Model Model => model;

    public OnOffStructure Structure { get; } = SwitchDetector.Detect(model);

    /// <summary>The cost of each variable, as a minimisation.</summary>
    public double[] Squares { get; } = new double[model.Variables.Count];

    public double[] Linear { get; } = new double[model.Variables.Count];

    public double Constant { get; private set; }

    /// <summary>The structure's switches, and those that a cone or a sum gives.</summary>
    public int[] Switches { get; } = [.. SwitchDetector.Detect(model).Switches];

    public Epigraphs Epigraphs { get; private set; } = null!;

    /// <summary>The rows that tie the variables together. They hold no binary.</summary>
    public List<int> Rows { get; } = [];

    /// <summary>The rows that hold a binary, and say more than that it switches variables: counts, budgets and capacities.</summary>
    public List<int> SwitchRows { get; } = [];

    /// <summary>Whether some binary switches several variables.</summary>
    public bool HasSharedSwitch
    {
        get
        {
            var isTaken = new bool[Switches.Length];
            for (var variable = 0; variable < Switches.Length; variable++)
            {
                if (Switches[variable] < 0 || !IsColumn(variable))
                    continue;
                if (isTaken[Switches[variable]])
                    return true;
                isTaken[Switches[variable]] = true;
            }

            return false;
        }
    }

    /// <summary>What keeps the model from being of this kind. While there is one, nothing else here means anything.</summary>
    public string? Obstacle { get; private set; }

    public static SeparableModel Read(Model model)
    {
        var read = new SeparableModel(model);
        read.Obstacle = read.ReadCost() ?? read.CheckVariables() ?? read.ReadEpigraphs() ?? read.ReadRows();
        return read;
    }

    /// <summary>Whether a variable is left to solve for, and is no binary.</summary>
    public bool IsColumn(int variable) => !Model.Variables.IsBinary(variable) && !Epigraphs.Variables.Contains(variable);

    /// <summary>The cheaper value of a binary by itself.</summary>
    public double BestValueOf(int binary) => Linear[binary] < 0 ? Structure.Ranges[binary].Upper : Structure.Ranges[binary].Lower + 0.0;

    public string NameOf(int row) => $"Constraint '{Model.Constraints.Names[row]}'";

    /// <summary>This and the steps below return their obstacle, or null.</summary>
    private string? CheckVariables()
    {
        var names = Model.Variables.Names;
        if (Structure.Implications is [var (follower, leader, _), ..])
            return $"'{names[follower]}' has '{names[leader]}' as its indicator, so one switch depends on another.";
        foreach (var (variable, binary) in Switches.Index())
        {
            if (Model.Variables.IsIntegral(variable) && !Model.Variables.IsBinary(variable))
                return $"'{names[variable]}' is an integer, and no binary.";
            var mayBeOff = binary == OnOffStructure.OwnSwitch || (binary >= 0 && Structure.Ranges[binary].HasZero);
            if (Structure.Ranges[variable].IsEmpty && !mayBeOff)
                return $"The bounds leave '{names[variable]}' no value.";
        }

        return null;
    }

    private string? ReadCost()
    {
        const string HasCrossTerms = "The objective multiplies different variables with each other.";
        if (!Model.Objective.Expressions.IsEmpty)
            return "The objective has a term that is neither linear nor quadratic.";
        if (Model.Objective.Quadratics.Any(part => part is DenseQuadratic))
            return HasCrossTerms;
        var (objective, sign) = (Model.Objective, Model.Sign);
        void AddSquare(int variable, double weight) => (Model.Variables.IsBinary(variable) ? Linear : Squares)[variable] += sign * weight;
        Constant = sign * objective.Constant;
        for (var term = 0; term < objective.Variables.Length; term++)
            Linear[objective.Variables[term]] += sign * objective.Coefficients[term];
        foreach (var sparse in objective.Quadratics.OfType<SparseQuadratic>())
        {
            if (!sparse.First.AsSpan().SequenceEqual(sparse.Second.AsSpan()))
                return HasCrossTerms;
            for (var term = 0; term < sparse.First.Length; term++)
                AddSquare(sparse.First[term], sparse.Coefficients[term]);
        }

        foreach (var (rows, constants, weights) in objective.Quadratics.OfType<SumOfSquares>())
        {
            for (var square = 0; square < rows.Count; square++)
            {
                if (rows.VariablesOf(square) is not [var variable])
                    return HasCrossTerms;
                var (slope, constant, weight) = (rows.CoefficientsOf(square)[0], constants[square], weights[square]);
                AddSquare(variable, weight * slope * slope);
                (Linear[variable], Constant) =
                    (Linear[variable] + 2 * sign * weight * slope * constant, Constant + sign * weight * constant * constant);
            }
        }

        return Array.TrueForAll(Squares, square => square >= 0) ? null : "The quadratic objective is not convex.";
    }

    private string? ReadEpigraphs()
    {
        string Misfit(int row) => $"{NameOf(row)} is not linear, and does more than define the cost of one variable.";
        Epigraphs = new Epigraphs(Model, Squares, Linear);
        if (Epigraphs.ReadRows() is { } other)
            return Misfit(other);
        foreach (var term in Epigraphs.Terms.Where(term => term.X >= 0))
        {
            if (!IsColumn(term.X) || (term.Y >= 0 && !TrySwitch(term.X, term.Y)))
                return Misfit(term.Row);
            Squares[term.X] += Linear[term.Z] * term.Ratio;
        }

        return null;
    }

    private bool TrySwitch(int variable, int binary)
    {
        if (Switches[variable] == OnOffStructure.NoSwitch && Structure.Ranges[variable].HasZero)
            Switches[variable] = binary;
        return Switches[variable] == binary;
    }

    private string? ReadRows()
    {
        var (rows, isTaken, sums) = (Model.Constraints, new bool[Model.Constraints.Count], new List<int>());
        foreach (var row in Structure.BoundRows.Select(bound => bound.Row).Concat(Epigraphs.Rows))
            isTaken[row] = true;
        for (var row = 0; row < rows.Count; row++)
        {
            if (isTaken[row])
                continue;
            var binaries = 0;
            foreach (var variable in rows.Linear.VariablesOf(row))
                binaries += Model.Variables.IsBinary(variable) ? 1 : 0;
            if (rows.Conditions[row] is not null || rows.Lower[row] > rows.Upper[row])
                return $"{NameOf(row)} {(rows.Conditions[row] is null ? "has its sides crossed" : "holds only under a condition")}.";
            (binaries == 0 ? Rows : binaries == 1 ? sums : SwitchRows).Add(row);
        }

        var most = sums.Count == 0 ? [] : LargestValues();
        SwitchRows.AddRange(sums.Where(row => !TryReadSum(row, most)));
        return Rows.Count > 0 ? null : "No constraint ties the variables together.";
    }

    /// <summary>Upper bounds, with those that a row of nonnegative terms implies.</summary>
    private double[] LargestValues()
    {
        var (most, rows) = (Array.ConvertAll(Structure.Ranges, range => range.Upper), Model.Constraints);
        foreach (var row in Rows)
        {
            var terms = rows.Linear.TermsOf(row).ToList();
            var side = terms is [(_, < 0), ..] ? rows.Lower[row] : rows.Upper[row];
            if (terms.TrueForAll(term => term.Coefficient * terms[0].Coefficient > 0 && Structure.Ranges[term.Variable].Lower >= 0))
                terms.ForEach(term => most[term.Variable] = Math.Min(most[term.Variable], side / term.Coefficient));
        }

        return most;
    }

    /// <summary>Σ a·x ≤ M·y, for nonnegative x and an M that the sum cannot pass, only says that y switches each x.</summary>
    private bool TryReadSum(int row, double[] most)
    {
        var rows = Model.Constraints;
        var terms = rows.Linear.TermsOf(row).ToList();
        var (binary, weight) = terms.Find(term => Model.Variables.IsBinary(term.Variable));
        terms.RemoveAll(term => term.Variable == binary);
        return (weight < 0 ? (rows.Upper[row], -rows.Lower[row]) : (rows.Lower[row], rows.Upper[row])) is (0, double.PositiveInfinity)
            && terms.TrueForAll(term => term.Coefficient * weight < 0 && Structure.Ranges[term.Variable].Lower == 0)
            && terms.Sum(term => Math.Abs(term.Coefficient) * most[term.Variable]) <= Math.Abs(weight) * (1 + 1e-12)
            && terms.TrueForAll(term => TrySwitch(term.Variable, binary));
    }
}
