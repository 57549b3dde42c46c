using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Planning;

internal enum PartKind
{
    Row,
    Set,
    Lower,
    Upper,
}

/// <summary>Something that a conflict may blame: a row, a special ordered set, or one bound of a variable.</summary>
internal readonly record struct Part(PartKind Kind, int Index)
{
    public bool IsBound => Kind is PartKind.Lower or PartKind.Upper;
}

/// <summary>A model taken apart. Types and switches are no parts: they hold in every selection.</summary>
internal sealed class ModelParts(Model model)
{
    public IEnumerable<Part> All =>
    [
        .. Enumerable.Range(0, model.Constraints.Count).Select(row => new Part(PartKind.Row, row)),
        .. Enumerable.Range(0, model.OrderedSets.Length).Select(set => new Part(PartKind.Set, set)),
        .. Enumerable.Range(0, model.Variables.Count).Where(variable => model.Variables.Lower[variable] > WidestRange(variable).Lower)
            .Select(variable => new Part(PartKind.Lower, variable)),
        .. Enumerable.Range(0, model.Variables.Count).Where(variable => model.Variables.Upper[variable] < WidestRange(variable).Upper)
            .Select(variable => new Part(PartKind.Upper, variable)),
    ];

    /// <summary>What the type alone allows.</summary>
    public Interval WidestRange(int variable) => model.Variables.Types[variable] == VariableType.Binary ? new Interval(0, 1) : Interval.All;

    /// <summary>The variables that these parts speak of, with their switches.</summary>
    public SortedSet<int> VariablesOf(IEnumerable<Part> parts)
    {
        SortedSet<int> found = [];
        foreach (var member in parts.SelectMany(VariablesOf))
        {
            var variable = member;
            while (variable != VariableTable.NoIndicator && found.Add(variable))
                variable = model.Variables.Indicators[variable];
        }

        return found;
    }

    /// <summary>The model with only these parts and their variables, and no objective.</summary>
    public Model Select(IReadOnlySet<Part> parts)
    {
        Interval RangeOf(int variable) => new(
            parts.Contains(new Part(PartKind.Lower, variable)) ? model.Variables.Lower[variable] : double.NegativeInfinity,
            parts.Contains(new Part(PartKind.Upper, variable)) ? model.Variables.Upper[variable] : double.PositiveInfinity);
        var rules = new Model(Name: null, model.Variables, Sense.Minimize, Function.Zero, model.Constraints)
        {
            OrderedSets = [.. Indices(parts, PartKind.Set).Select(set => model.OrderedSets[set])],
        };
        return Permutation.Select(rules, VariablesOf(parts), Indices(parts, PartKind.Row), RangeOf);
    }

    public Conflict Name(IReadOnlySet<Part> parts, bool isMinimal) => new(
        [.. Indices(parts, PartKind.Row).Select(row => model.Constraints.Names[row])],
        [
            .. parts.Where(part => part.IsBound).Select(part => part.Index).Distinct().Order().Select(variable => new ConflictBound(
                model.Variables.Names[variable],
                parts.Contains(new Part(PartKind.Lower, variable)) ? model.Variables.Lower[variable] : null,
                parts.Contains(new Part(PartKind.Upper, variable)) ? model.Variables.Upper[variable] : null)),
        ],
        [.. Indices(parts, PartKind.Set).Select(set => model.OrderedSets[set].Name)],
        isMinimal);

    private static IEnumerable<int> Indices(IEnumerable<Part> parts, PartKind kind) =>
        parts.Where(part => part.Kind == kind).Select(part => part.Index).Order();

    private IEnumerable<int> VariablesOf(Part part)
    {
        if (part.Kind != PartKind.Row)
            return part.IsBound ? [part.Index] : model.OrderedSets[part.Index].Variables;
        var body = model.Constraints.BodyOf(part.Index);
        var named = body.Variables.Concat(body.CurvedVariables());
        return model.Constraints.Conditions[part.Index] is { } when ? named.Append(when.Variable) : named;
    }
}
