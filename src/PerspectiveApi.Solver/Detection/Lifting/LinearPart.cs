using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>What a model's bounds and linear rows say about its variables, as far as the nonlinear terms need it.</summary>
internal sealed class LinearPart
{
    private readonly Formulation formulation;
    private readonly Graph graph;
    private readonly int[] switches;
    private readonly Domain domain;
    private readonly Dictionary<Literal, Dictionary<int, Interval>> probes = [];
    private readonly Vertex?[] leaves;
    private readonly Interval[] ranges;

    /// <param name="switches">For each variable, a binary that makes it 0, or a negative number.</param>
    public LinearPart(Formulation formulation, Graph graph, int[] switches)
    {
        (this.formulation, this.graph, this.switches) = (formulation, graph, switches);
        (domain, leaves) = (new Domain(formulation), new Vertex?[formulation.ColumnCount]);
        IsInfeasible = !domain.TryPropagateAll();
        if (IsInfeasible)
            domain.Undo(0);
        ranges = PinnedRanges.Of(formulation, domain);
        domain.LongestRow = 30;
    }

    public bool IsInfeasible { get; }

    public Vertex Leaf(int variable) => leaves[variable] ??= graph.Leaf(variable, ranges[variable]);

    public Interval Range(int variable) => ranges[variable];

    public Interval Declared(int variable) => formulation.RangeOf(variable);

    public bool IsVariable(Vertex vertex) => vertex.Kind == VertexKind.Leaf && vertex.Column < leaves.Length;

    public bool IsBinary(Vertex vertex) => vertex.Kind == VertexKind.Leaf && IsBinary(vertex.Column);

    public bool IsBinary(int column) => column < leaves.Length && formulation.IsBinary(column);

    public int? SwitchOf(Vertex leaf) => leaf.Column < switches.Length && switches[leaf.Column] >= 0 ? switches[leaf.Column] : null;

    /// <summary>Holds a variable's values while the literal is true.</summary>
    public Interval RangeWhile(Literal literal, int variable)
    {
        if (!probes.TryGetValue(literal, out var narrowed))
        {
            var mark = domain.Mark;
            var holds = domain.TrySet(literal) && domain.TryPropagate(500);
            probes[literal] = narrowed = [];
            foreach (var change in holds ? domain.Since(mark) : [])
                narrowed[change.Column] = domain[change.Column];
            domain.Undo(mark);
        }

        return narrowed.GetValueOrDefault(variable, ranges[variable]);
    }

    /// <summary>A leaf in terms of two other variables, if a row of those three says so.</summary>
    public Vertex? DefinitionOf(Vertex leaf)
    {
        foreach (var index in leaf.Kind == VertexKind.Leaf && leaf.Column < leaves.Length ? domain.Incidence[leaf.Column] : [])
        {
            if (formulation.Rows[index] is not { IsEquality: true, When: null, Columns.Length: 3 } row)
                continue;
            var own = row.Values[Array.IndexOf(row.Columns, leaf.Column)];
            return graph.Sum(
                row.Lower / own,
                    row.Columns.Zip(row.Values).Where(term => term.First != leaf.Column).Select(term => (-term.Second / own, Leaf(term.First))));
        }

        return null;
    }
}
