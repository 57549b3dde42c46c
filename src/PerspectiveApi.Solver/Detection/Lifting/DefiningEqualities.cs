using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// Finds the equalities that only define a cost, such as z == exp(x). If the objective gains whenever z falls, and nothing else holds z
/// up, then z ≥ exp(x) has the same optimum. The gain may come through other such equalities, as in total == z + w.
/// </summary>
internal sealed class DefiningEqualities(Model model, LiftingOptions options)
{
    /// <summary>
    /// A bound this many times a variable's size, and beyond 0, is taken not to hold it up. The inequality is a relaxation in any case.
    /// If its optimum does lie on the bound, the next search knows that size, and keeps the equality.
    /// </summary>
    private const double Far = 100;

    /// <summary>The most equalities between a variable and the objective.</summary>
    private const int LongestChain = 50;

    private readonly Dictionary<int, int> pushes = [];

    /// <summary>The variables whose far bounds were taken not to be reached.</summary>
    public List<int> FarBounded { get; } = [];

    private HashSet<int> Curved => field ??= [.. model.CurvedVariables()];

    private ILookup<int, (int Row, double Coefficient)> Uses => field ??= Enumerable.Range(0, model.Constraints.Count)
        .SelectMany(model.Constraints.Linear.TermsOf, (row, term) => (term.Variable, Use: (row, term.Coefficient)))
        .ToLookup(entry => entry.Variable, entry => entry.Use);

    /// <summary>1 when it is enough that a row's body is at least its side, −1 when at most, and 0 when it must stay as it is.</summary>
    public int PushOn(int row, Vertex body) => PushOn(row, body, 0);

    /// <param name="body">Null when the row's range has not been worked out.</param>
    private int PushOn(int row, Vertex? body, int depth)
    {
        var rows = model.Constraints;
        if (rows.Lower[row] != rows.Upper[row] || rows.Conditions[row] is not null || depth > LongestChain)
            return 0;
        if (pushes.TryGetValue(row, out var known) && (known != 0 || body is null))
            return known;
        pushes[row] = 0; // A chain that comes back to this row ends here.
        foreach (var (variable, coefficient) in rows.Linear.TermsOf(row))
        {
            if (PushOnVariable(variable, row, depth) is not 0 and var push && IsFreeToFollow(variable, push, row, body))
                return pushes[row] = push * Math.Sign(coefficient);
        }

        return 0;
    }

    /// <summary>1 when the objective gains as a variable falls and no other row resists that, −1 when that is so as it rises, and else 0.</summary>
    private int PushOnVariable(int variable, int ownRow, int depth)
    {
        var rows = model.Constraints;
        if (!model.Variables.IsPlain(variable) || Curved.Contains(variable))
            return 0;

        var term = model.Objective.Variables.AsSpan().BinarySearch(variable);
        var push = term < 0 ? 0 : Math.Sign(model.Objective.Coefficients[term]) * model.Sign;
        var gains = push != 0;
        foreach (var (row, coefficient) in Uses[variable].Where(use => use.Row != ownRow))
        {
            var isOneSided = double.IsFinite(rows.Lower[row]) != double.IsFinite(rows.Upper[row]);
            var own = Math.Sign(coefficient) * (!isOneSided ? -PushOn(row, null, depth + 1) : double.IsFinite(rows.Upper[row]) ? 1 : -1);
            if (own == 0 || own == -push)
                return 0;
            push = own;
            gains |= !isOneSided;
        }

        return gains ? push : 0;
    }

    /// <summary>Whether the bound that a variable is pushed towards is absent, or lies beyond what its row can give it, or is far.</summary>
    private bool IsFreeToFollow(int variable, int push, int row, Vertex? body)
    {
        var bound = push > 0 ? model.Variables.Lower[variable] : -model.Variables.Upper[variable];
        if (double.IsInfinity(bound) || (body is not null && bound <= RangeGiven(variable, row, body).Times(push).Lower))
            return true;
        if (!options.PassesFarBounds || -bound < Far * (options.Sizes?.Variables.ElementAtOrDefault(variable) is > 0 and var size ? size : 1))
            return false;
        FarBounded.Add(variable);
        return true;
    }

    /// <summary>Holds the values that a row can give one of its variables.</summary>
    private Interval RangeGiven(int variable, int row, Vertex body)
    {
        var (rest, own) = (Interval.At(body.Constant), 0.0);
        foreach (var (weight, term) in body.Terms)
        {
            if (term.Kind == VertexKind.Leaf && term.Column == variable)
                own = weight;
            else
                rest = rest.Plus(term.Range.Scaled(weight));
        }

        return rest.Preimage(-own, model.Constraints.Lower[row]);
    }
}
