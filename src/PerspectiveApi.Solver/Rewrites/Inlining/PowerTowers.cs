namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Finds c·|x|^p ≤ t where it is written as a tower of cones z² ≤ a·b. For p = 3/2 they are x² ≤ t·u and u² ≤ x·1. An inner variable such as
/// u is held down by one cone and only loosens the others, so it may be as large as that cone allows.
/// </summary>
internal sealed class PowerTowers
{
    /// <summary>A denominator of 1,024 needs about twice as many cones as it has binary digits.</summary>
    private const int MostCones = 32;

    private readonly ConeDraft draft;
    private readonly Dictionary<int, Storey> byInner;
    private readonly List<Storey> storeys;
    private readonly ILookup<int, Storey> mentions;

    private PowerTowers(ConeDraft draft, List<Storey> storeys)
    {
        this.draft = draft;
        this.storeys = storeys;
        mentions = storeys.SelectMany(storey => storey.Variables, (storey, variable) => (storey, variable))
            .ToLookup(mention => mention.variable, mention => mention.storey);

        var (variables, rows) = (draft.Model.Variables, storeys.Select(storey => storey.Row).ToHashSet());
        var held = storeys.Where(storey => storey.Base is { Constant: 0, Coefficients: [> 0] }).ToLookup(storey => storey.Base.Variables[0]);
        var inner = held.Where(own => own.Count() == 1).Select(own => own.Key)
            .Where(variable => variables.IsPlain(variable) && variables.RangeOf(variable) == Interval.All).ToHashSet();
        inner.ExceptWith(draft.AllTerms().Where(other => !rows.Contains(other.Row)).SelectMany(other => other.Terms.CurvedVariables()));
        var uses = draft.LinearUses(inner);
        byInner = inner.Where(variable => uses[variable].Any() && uses[variable].All(use => rows.Contains(use.Row)))
            .ToDictionary(variable => variable, variable => held[variable].Single());
    }

    /// <summary>Whether any tower was found.</summary>
    public static bool Collapse(ConeDraft draft)
    {
        var storeys = draft.OpenRows.Select(row => Storey.Read(row, draft[row])).OfType<Storey>().ToList();
        return storeys.Count > 1 && new PowerTowers(draft, storeys).Collapse();
    }

    private static double? MultipleOf(Function affine, Function unit)
    {
        var ratio = affine.Coefficients[0] / unit.Coefficients[0];
        return affine.Variables.AsSpan().SequenceEqual(unit.Variables.AsSpan())
            && Terms.Combine(affine, -ratio, unit) is { Constant: 0, Variables: [] } ? ratio : null;
    }

    private bool Collapse()
    {
        var (lower, hasFound) = (byInner.Values.ToHashSet(), false);
        foreach (var top in storeys.Where(storey => !lower.Contains(storey)))
        {
            var tower = new Tower(top);
            if (Mean(tower, top) is not { Output: > 0 } mean || tower.Below.Count == 0 || mean.Input + mean.Output >= 1 || !IsClosed(tower))
                continue;
            Replace(tower, mean);
            hasFound = true;
        }

        return hasFound;
    }

    /// <summary>The most that a storey allows its base to be.</summary>
    private Monomial? Mean(Tower tower, Storey storey) =>
        Largest(tower, storey.Cone.First) is { } first && Largest(tower, storey.Cone.Second) is { } second
            ? new Monomial(
                Math.Sqrt(first.Factor * second.Factor / storey.Weight), (first.Input + second.Input) / 2, (first.Output + second.Output) / 2)
            : null;

    /// <summary>The most that a factor can be. Null when it is none of a number, the input, the output and an inner variable.</summary>
    private Monomial? Largest(Tower tower, Function factor)
    {
        if (factor.Variables is [])
            return factor.Constant > 0 ? new Monomial(factor.Constant, 0, 0) : null;
        if (MultipleOf(factor, tower.Top.Base) is { } ratio)
            return ratio > 0 ? new Monomial(ratio, 1, 0) : null;
        if (factor is not { Constant: 0, Variables: [var variable], Coefficients: [> 0 and var coefficient] })
            return null;
        if (!byInner.TryGetValue(variable, out var storey))
            return (tower.Output ??= variable) == variable ? new Monomial(coefficient, 0, 1) : null;

        // A storey has no entry while it is being read, so one that leads back to itself fails.
        if (tower.Means.Count < MostCones && tower.Means.TryAdd(storey, null))
        {
            tower.Means[storey] = Mean(tower, storey);
            tower.Below.Add(storey);
        }

        return tower.Means.GetValueOrDefault(storey) is { } mean
            ? mean with { Factor = mean.Factor * coefficient / storey.Base.Coefficients[0] } : null;
    }

    private bool IsClosed(Tower tower) => !tower.Top.Base.Variables.Any(byInner.ContainsKey)
        && tower.Below.TrueForAll(storey => mentions[storey.Base.Variables[0]].All(other => other == tower.Top || tower.Means.ContainsKey(other)));

    /// <summary>|x| ≤ k·x^α·t^β is (|x|^(1 − α)/k)^(1/β) ≤ t. Where α is not 0, the tower also kept x from being negative.</summary>
    private void Replace(Tower tower, Monomial mean)
    {
        var (top, output) = (tower.Top, tower.Output!.Value);
        var row = Terms.Of(Math.Pow(mean.Factor, -1 / mean.Output), new Term.Power(top.Base, (1 - mean.Input) / mean.Output));
        row.Linear.Add((output, -1));
        draft[top.Row] = row;
        if (mean.Input > 0 && draft.Reader.RangeOf(top.Base).Lower < 0)
            draft.Nonnegatives.Add(top.Base);
        foreach (var storey in tower.Below)
        {
            draft.Drop(storey.Row);
            draft.WayBack.Removed.Add(storey.Base.Variables[0]);
        }

        draft.WayBack.AddValues(values => tower.Below.ForEach(
            storey => values[storey.Base.Variables[0]] = Math.Sqrt(storey.ProductAt(values) / storey.Weight) / storey.Base.Coefficients[0]));
        draft.WayBack.AddDuals((values, duals) => RestoreDuals(tower, values[output] / (2 * mean.Output), values, duals));
    }

    /// <summary>In logarithms the new row is a sum of the storeys, in which each passes half of its share to the storey of each factor.</summary>
    /// <param name="slope">The new row's slope, as a multiple of the slope of that sum.</param>
    private void RestoreDuals(Tower tower, double slope, double[] values, Dictionary<string, double> duals)
    {
        var dual = WayBack.DualOf(duals, draft.NameOf(tower.Top.Row));
        var shares = new Dictionary<Storey, double> { [tower.Top] = 1 };
        foreach (var storey in tower.Below.Append(tower.Top).Reverse())
        {
            duals[draft.NameOf(storey.Row)] = dual == 0 ? 0 : dual * slope * shares[storey] * storey.Cone.SlopeAt(values) / storey.ProductAt(values);
            foreach (var variable in storey.Cone.First.Variables.Concat(storey.Cone.Second.Variables).Where(byInner.ContainsKey))
                shares[byInner[variable]] = shares.GetValueOrDefault(byInner[variable]) + shares[storey] / 2;
        }
    }

    /// <summary>Factor·x^Input·t^Output.</summary>
    private sealed record Monomial(double Factor, double Input, double Output);

    /// <summary>Weight·Base² ≤ First·Second.</summary>
    private sealed class Storey(int row, RotatedCone cone, double weight, Function radix)
    {
        public int Row => row;

        public RotatedCone Cone => cone;

        public double Weight => weight;

        public Function Base => radix;

        public IEnumerable<int> Variables => radix.Variables.Union(cone.Apex.Variables);

        public static Storey? Read(int row, Terms terms) => terms is { Curved: [(_, Term.Norm { Squares.Curved.Count: 2 })] }
            && RotatedCone.Read(terms) is { Squares: { Constant: 0, Curved: [(var weight, Term.Square { Base.Variables: not [] } square)] } } cone
            ? new Storey(row, cone, weight, square.Base) : null;

        public double ProductAt(double[] values) => Math.Max(cone.First.Evaluate(values).Value, 0) * Math.Max(cone.Second.Evaluate(values).Value, 0);
    }

    private sealed class Tower(Storey top)
    {
        public Storey Top => top;

        /// <summary>The other storeys, each after those that it needs.</summary>
        public List<Storey> Below { get; } = [];

        public Dictionary<Storey, Monomial?> Means { get; } = [];

        public int? Output { get; set; }
    }
}
