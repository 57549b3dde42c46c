using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>A model whose cost and one-sided rows are being rewritten as <see cref="Terms"/>. An open row says: terms ≤ 0.</summary>
internal sealed class ConeDraft
{
    /// <summary>Stands for the cost where a row is expected.</summary>
    public const int Cost = -1;

    private readonly Dictionary<int, Terms> open = [];
    private readonly HashSet<int> dropped = [];
    private readonly List<int> turned = [];

    public ConeDraft(Model model, WayBack wayBack)
    {
        Model = model;
        WayBack = wayBack;
        Reader = new TermReader(model.Variables);
        wayBack.AddDuals((_, duals) => turned.ForEach(row => duals[NameOf(row)] = -WayBack.DualOf(duals, NameOf(row))));
        open[Cost] = Reader.Read(model.Objective, model.Sign);
        foreach (var row in model.Constraints.NonlinearParts.Keys.Where(IsOneSided))
            Open(row);
    }

    public Model Model { get; }

    public WayBack WayBack { get; }

    public TermReader Reader { get; }

    /// <summary>Affine functions that must not be negative, because a cone that is gone said so.</summary>
    public List<Function> Nonnegatives { get; } = [];

    /// <summary>The open rows as they are now, without the cost.</summary>
    public List<int> OpenRows => [.. open.Keys.Where(row => row != Cost)];

    public int CurvedRowCount =>
        open.Count(row => row.Key != Cost && row.Value.Curved.Count > 0) + Model.Constraints.NonlinearParts.Keys.Count(row => !IsOneSided(row));

    public Terms this[int row]
    {
        get => open.TryGetValue(row, out var terms) ? terms : Open(row);
        set => open[row] = value;
    }

    public string NameOf(int row) => Model.Constraints.Names[row];

    public bool IsOneSided(int row) =>
        Model.Constraints.Conditions[row] is null && double.IsFinite(Model.Constraints.Lower[row]) != double.IsFinite(Model.Constraints.Upper[row]);

    public void Drop(int row)
    {
        open.Remove(row);
        dropped.Add(row);
    }

    /// <summary>What a unit more of an open row's terms, or of the cost, adds to the Lagrangian.</summary>
    public double WeightOf(int row, Dictionary<string, double> duals) => row == Cost ? Model.Sign : -WayBack.DualOf(duals, NameOf(row));

    /// <summary>The cost and the open rows, and the nonlinear parts of the rows that cannot be opened.</summary>
    public IEnumerable<(int Row, Terms Terms)> AllTerms() => open.Select(row => (row.Key, row.Value))
        .Concat(Model.Constraints.NonlinearParts.Where(part => !IsOneSided(part.Key))
            .Select(part => (part.Key, Terms.Of(1, new Term.Other(part.Value)))));

    /// <summary>Every linear term of these variables. In a row that is not one-sided, the coefficient is NaN.</summary>
    public ILookup<int, (int Row, double Coefficient)> LinearUses(HashSet<int> variables)
    {
        var (rows, uses) = (Model.Constraints, new List<(int Variable, int Row, double Coefficient)>());
        foreach (var (row, terms) in open)
            uses.AddRange(terms.Linear.Where(term => variables.Contains(term.Variable)).Select(term => (term.Variable, row, term.Coefficient)));
        foreach (var row in Enumerable.Range(0, rows.Count).Where(row => !open.ContainsKey(row) && !dropped.Contains(row)))
        {
            var side = IsOneSided(row) ? SideOf(row) : double.NaN;
            for (var entry = rows.Linear.Starts[row]; entry < rows.Linear.Starts[row + 1]; entry++)
            {
                if (variables.Contains(rows.Linear.Variables[entry]))
                    uses.Add((rows.Linear.Variables[entry], row, side * rows.Linear.Coefficients[entry]));
            }
        }

        foreach (var affine in Nonnegatives)
            uses.AddRange(affine.Variables.Where(variables.Contains).Select(variable => (variable, Cost, double.NaN)));
        return uses.ToLookup(use => use.Variable, use => (use.Row, use.Coefficient));
    }

    /// <param name="write">Gives the function of the cost or of an open row, times a factor.</param>
    public Model Build(Func<Terms, double, Function> write)
    {
        var (rows, draft) = (Model.Constraints, new ModelDraft(Model) { Objective = write(open[Cost], Model.Sign) });
        foreach (var row in OpenRows)
            draft.Rows[row] = new DraftRow(rows.Names[row], write(open[row], 1), double.NegativeInfinity, 0);
        var gone = dropped.Select(NameOf).ToHashSet();
        draft.Rows.RemoveAll(row => gone.Contains(row.Name));
        foreach (var (index, affine) in Nonnegatives.Index())
            draft.Add(new DraftRow($"nonnegative{index}", affine, 0, double.PositiveInfinity));
        return draft.Build();
    }

    private int SideOf(int row) => double.IsFinite(Model.Constraints.Upper[row]) ? 1 : -1;

    private Terms Open(int row)
    {
        var (rows, side) = (Model.Constraints, SideOf(row));
        if (side < 0)
            turned.Add(row);
        return open[row] = Reader.Read(rows.BodyOf(row) with { Constant = -(side > 0 ? rows.Upper : rows.Lower)[row] }, side);
    }
}
