using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Verifying;

namespace PerspectiveApi.Solving.Core;

/// <summary>
/// The proof that a solve is writing. It speaks of the model as it was sent. The engine's model has the same names, but may be in another order
/// and measured from another origin.
/// </summary>
internal sealed class ProofLog
{
    /// <summary>The search stops at this size, which leaves room for the nodes that are being solved.</summary>
    private const long FullBytes = Verifier.MostBytes / 16 * 15;

    /// <summary>A bound beyond this stands for none.</summary>
    private const double Open = 1e15;

    private readonly int[]? variables;
    private readonly int[]? rows;
    private long bytes;
    private int sumCount;

    public ProofLog(Model sent, Model solved)
    {
        Sent = sent;
        variables = PlacesIn(sent.Variables.Names, solved.Variables.Names);
        rows = PlacesIn(sent.Constraints.Names, solved.Constraints.Names);
        Pinned = FindPinned(sent);
    }

    public Model Sent { get; }

    /// <summary>What the engine's variables are measured from; null for 0.</summary>
    public double[]? Origin { get; set; }

    /// <summary>The steps before the tree.</summary>
    public ProofNode Premises { get; } = new();

    /// <summary>The root's first diagonal, where it needs one.</summary>
    public ProofNode FirstDiagonal { get; } = new();

    public ProofNode Root { get; } = new();

    /// <summary>The one multiplier that gives a bound, for each row with a variable that has no bound, no square and no other row.</summary>
    public Dictionary<int, double> Pinned { get; }

    public bool IsFull => Volatile.Read(ref bytes) > FullBytes;

    public ProofPlace Variable(int variable, double unit = 1) =>
        new(new ProofName(variables?[variable] ?? variable), unit, Origin?[variable] ?? 0);

    /// <summary>The switch of a block of one semicontinuous variable is that variable's z: an engine may not know of being on at 0.</summary>
    public ProofPlace OwnSwitch(int variable) => new(Variable(variable).Name with { Letter = 'z' });

    public ProofName Row(int row) => new(rows?[row] ?? row);

    public ProofName NewSum() => new(sumCount++, 's');

    public void Count(int added) => Interlocked.Add(ref bytes, added);

    private static int[]? PlacesIn(IReadOnlyList<string> sent, IReadOnlyList<string> solved)
    {
        if (sent.SequenceEqual(solved))
            return null;
        var places = sent.Index().ToDictionary(name => name.Item, name => name.Index);
        return [.. solved.Select(name => places[name])];
    }

    private static Dictionary<int, double> FindPinned(Model model)
    {
        var (variables, linear, pinned) = (model.Variables, model.Constraints.Linear, new Dictionary<int, double>());
        var free = Enumerable.Range(0, variables.Count).Where(variable => variables.RangeOf(variable) is { Lower: < -Open, Upper: > Open })
            .ToHashSet();
        if (free.Count == 0)
            return pinned;
        free.ExceptWith(model.Objective.CurvedVariables());
        free.ExceptWith(linear.Variables.CountBy(variable => variable).Where(uses => uses.Value > 1).Select(uses => uses.Key));
        var costs = model.Objective.LinearTerms().ToDictionary();
        for (var row = 0; row < linear.Count; row++)
        {
            foreach (var (variable, coefficient) in linear.TermsOf(row).Where(term => free.Contains(term.Variable)))
                pinned[row] = -model.Sign * costs.GetValueOrDefault(variable) / coefficient;
        }

        return pinned;
    }
}
