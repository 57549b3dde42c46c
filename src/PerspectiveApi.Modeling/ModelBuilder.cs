using System.Collections.Immutable;
using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Modeling;

/// <summary>
/// Assembles a <see cref="Model"/>. A broken rule throws <see cref="ArgumentException"/>: a reader checks its input
/// first, because only it knows the place to name.
/// </summary>
public sealed class ModelBuilder(string? name = null)
{
    private readonly Dictionary<string, int> variableIndex = [];
    private readonly List<string> variableNames = [];
    private readonly List<VariableType> types = [];
    private readonly List<double> variableLower = [];
    private readonly List<double> variableUpper = [];
    private readonly List<int> indicators = [];
    private readonly HashSet<string> usedRowNames = [];
    private readonly List<string> rowNames = [];
    private readonly List<double> rowLower = [];
    private readonly List<double> rowUpper = [];
    private readonly List<Condition?> conditions = [];
    private readonly SparseRowsBuilder linear = new();
    private readonly ImmutableSortedDictionary<int, Function>.Builder nonlinearParts = ImmutableSortedDictionary.CreateBuilder<int, Function>();
    private readonly Dictionary<int, double> penalties = [];
    private readonly OrderedDictionary<string, OrderedSet> orderedSets = [];
    private readonly List<int> lazyRows = [];
    private long namesLength;
    private Sense sense;
    private Function objective = Function.Zero;

    /// <summary>A builder that holds a model already, so that more can be added. The variables that soften rows stay last.</summary>
    internal static ModelBuilder From(Model model)
    {
        var (builder, variables, rows) = (new ModelBuilder(model.Name), model.Variables, model.Constraints);
        var count = RowReadings.OwnVariables(model);
        for (var variable = 0; variable < count; variable++)
            builder.AddVariable(variables.Names[variable], variables.Types[variable], variables.Lower[variable], variables.Upper[variable]);
        variables.Indicators.AsSpan(0, count).CopyTo(CollectionsMarshal.AsSpan(builder.indicators));
        builder.SetObjective(model.Sense, model.Objective.Before(count));
        for (var row = 0; row < rows.Count; row++)
            builder.AddConstraint(rows.Names[row], rows.BodyOf(row).Before(count), rows.Lower[row], rows.Upper[row], rows.Conditions[row]);
        foreach (var soft in model.SoftRows)
            builder.SetPenalty(soft.Row, soft.Penalty);
        builder.lazyRows.AddRange(model.LazyRows);
        foreach (var set in model.OrderedSets)
            builder.AddOrderedSet(set.Name, set.Type, set.Variables);
        return builder;
    }

    /// <summary>Adds a variable and returns its index. A binary's bounds are cut to [0, 1].</summary>
    public int AddVariable(
        string name, VariableType type = VariableType.Continuous, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        if (!(lower < double.PositiveInfinity && upper > double.NegativeInfinity))
            throw new ArgumentException($"Variable '{name}' has a bound that no number can meet.");
        Reading.RequireVariables(variableNames.Count + 1);
        Reading.RequireNames(namesLength += name.Length);
        if (!variableIndex.TryAdd(name, variableNames.Count))
            throw new ArgumentException($"Variable '{name}' is declared twice.", nameof(name));
        variableNames.Add(name);
        types.Add(type);
        variableLower.Add(type == VariableType.Binary ? Math.Max(lower, 0) : lower);
        variableUpper.Add(type == VariableType.Binary ? Math.Min(upper, 1) : upper);
        indicators.Add(VariableTable.NoIndicator);
        return variableNames.Count - 1;
    }

    public bool TryFindVariable(string name, out int variable) => variableIndex.TryGetValue(name, out variable);

    /// <summary>Makes the variable 0 while the binary is 0, and keeps it within its bounds while the binary is 1.</summary>
    public void SetIndicator(int variable, int binary)
    {
        RequireBinary(binary);
        if (variable == binary)
            throw new ArgumentException($"Variable '{variableNames[variable]}' cannot switch itself.", nameof(binary));
        indicators[variable] = binary;
    }

    public void SetObjective(Sense sense, Function objective) => (this.sense, this.objective) = (sense, objective);

    /// <summary>Adds the row lower ≤ body ≤ upper and returns its index. An unnamed row is called #index.</summary>
    public int AddConstraint(string? name, Function body, double lower, double upper, Condition? when = null)
    {
        var row = rowNames.Count;
        name ??= $"#{row}";
        if (!(lower < double.PositiveInfinity && upper > double.NegativeInfinity))
            throw new ArgumentException($"Constraint '{name}' has a bound that no number can meet.");
        if (when is { } condition)
            RequireBinary(condition.Variable);
        Reading.RequireConstraints(row + 1);
        Reading.RequireNames(namesLength += name.Length);
        if (!usedRowNames.Add(name))
            throw new ArgumentException($"Constraint '{name}' is declared twice.", nameof(name));
        rowNames.Add(name);
        rowLower.Add(lower - body.Constant);
        rowUpper.Add(upper - body.Constant);
        conditions.Add(when);
        linear.Add(body);
        if (!body.IsLinear)
            nonlinearParts[row] = Function.Zero with { Quadratics = body.Quadratics, Expressions = body.Expressions };
        return row;
    }

    /// <summary>Adds a special ordered set of type 1 or 2, with its variables in order. An unnamed set is called #index.</summary>
    public void AddOrderedSet(string? name, int type, IEnumerable<int> variables)
    {
        var set = new OrderedSet(name ?? $"#{orderedSets.Count}", type, [.. variables]);
        if (type is not (1 or 2))
            throw new ArgumentException($"Set '{set.Name}' is of neither type 1 nor type 2.", nameof(type));
        if (set.Variables.Where(variable => variable >= 0 && variable < variableNames.Count).Distinct().Count() < set.Variables.Length)
            throw new ArgumentException($"Set '{set.Name}' has a variable that is unknown, or has one twice.", nameof(variables));
        if (!orderedSets.TryAdd(set.Name, set))
            throw new ArgumentException($"Set '{set.Name}' is declared twice.", nameof(name));
    }

    /// <summary>Lets a row be broken, at this cost in the objective for each unit. See <see cref="SoftRow"/>.</summary>
    public void SetPenalty(int row, double penalty) =>
        penalties[row] = penalty is > 0 and < double.PositiveInfinity && rowLower[row] <= rowUpper[row]
            ? penalty
            : throw new ArgumentException($"Constraint '{rowNames[row]}' needs a finite penalty above 0, and bounds in order.", nameof(penalty));

    /// <summary>See <see cref="Model.LazyRows"/>.</summary>
    internal void SetLazy(int row) => lazyRows.Add(row);

    public Model Build() => SoftRow.Soften(BuildHard(), penalties);

    private Model BuildHard() => new(
        name,
        new VariableTable([.. variableNames], [.. types], [.. variableLower], [.. variableUpper], [.. indicators]),
        sense,
        objective,
        new ConstraintTable([.. rowNames], [.. rowLower], [.. rowUpper], linear.Build(), [.. conditions], nonlinearParts.ToImmutable()))
    {
        OrderedSets = [.. orderedSets.Values],
        LazyRows = [.. lazyRows],
    };

    private void RequireBinary(int variable)
    {
        if (types[variable] != VariableType.Binary)
            throw new ArgumentException($"Variable '{variableNames[variable]}' is not a binary.", nameof(variable));
    }
}
