namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A convex twin as CVXPY hands it over: each term is a variable, held up by equations, pairs of rows and cones.</summary>
internal sealed class ToolForm(Twin twin, Dice dice)
{
    /// <summary>More than any trade can be.</summary>
    private const double LargestTrade = 8;

    private static readonly Affine One = Affine.Zero with { Constant = 1 };

    private readonly List<Variable> variables = [.. twin.Variables];
    private readonly List<Row> rows = [];

    public Twin Build()
    {
        var cost = Rewrite(twin.Cost, isCost: true);
        foreach (var row in twin.Rows)
            rows.Add(row.Body.Terms is [] ? row : RewriteCap(row));
        if (dice.Chance(0.4))
        {
            foreach (var amount in Enumerable.Range(0, twin.Variables.Count).Where(IsHolding))
                AddTrades(amount);
        }

        return new Twin([.. variables], cost, [.. rows]);
    }

    private static Affine Minus(Affine first, Affine second) => first.Plus(second.Times(-1));

    private bool IsHolding(int variable) => twin.Variables[variable] is { IsInteger: false, IsBoxed: true, Lower: > -3, Upper: < 5 };

    private Affine Add(Variable variable)
    {
        variables.Add(variable with { Name = $"helper{variables.Count}" });
        return Affine.Of(variables.Count - 1);
    }

    private Affine Free() => Add(new Variable(""));

    /// <summary>The amount is an earlier holding, and a purchase or a sale of any size.</summary>
    private void AddTrades(int amount)
    {
        var (buying, selling) = (Add(Variable.Binary("")), Add(Variable.Binary("")));
        var buy = Add(new Variable("", 0, LargestTrade) { Switch = buying.Entries[0].Variable });
        var sell = Add(new Variable("", 0, LargestTrade) { Switch = selling.Entries[0].Variable });
        rows.Add(Row.Exactly(Minus(Affine.Of(amount), Minus(buy, sell)), dice.Pick(0, dice.Number(0.05, 2))));
        rows.Add(Row.AtMost(buying.Plus(selling), 1));
    }

    private Row RewriteCap(Row row)
    {
        if (row.Body.Linear.Entries is not [] || !Array.TrueForAll(row.Body.Terms, term => term.Shape == Shape.Square) || dice.Chance(0.5))
            return row with { Body = Rewrite(row.Body, isCost: false) };
        var norm = Free();
        AddCone(norm, [.. row.Body.Terms.Select(term => term.Arguments[0].Times(Math.Sqrt(term.Weight)))]);
        return Row.AtMost(norm, Math.Sqrt(row.Upper - row.Body.Linear.Constant));
    }

    private Sum Rewrite(Sum sum, bool isCost)
    {
        var (linear, terms) = (sum.Linear, new List<Term>());
        foreach (var term in sum.Terms)
        {
            if (term.Shape == Shape.Square && isCost)
                terms.Add(term with { Arguments = [Define(term.Arguments[0])] });
            else
                linear = linear.Plus(Above(term.Shape, term.Arguments).Times(term.Weight));
        }

        return new Sum(linear, [.. terms]);
    }

    private Affine Define(Affine value)
    {
        var name = Free();
        rows.Add(Row.Exactly(Minus(value, name), 0));
        return name;
    }

    /// <summary>A variable that is at least the shape.</summary>
    private Affine Above(Shape shape, params Affine[] arguments)
    {
        var (level, u) = (Free(), arguments[0]);
        switch (shape)
        {
            case Shape.Square:
                AddMean(u, level, One);
                break;
            case Shape.Abs:
                rows.AddRange(Row.AtMost(Minus(u, level), 0), Row.AtLeast(u.Plus(level), 0));
                break;
            case Shape.Impact:
                var (size, inner) = (Above(Shape.Abs, u), Free());
                AddMean(size, level, inner);
                AddMean(inner, size, One);
                break;
            case Shape.LogSumExp:
                rows.Add(Row.AtMost(Above(Shape.Exp, Minus(u, level)).Plus(Above(Shape.Exp, Minus(arguments[1], level))), 1));
                break;
            default:
                rows.Add(new Row(new Sum(level.Times(-1), new Term(1, shape, arguments)), Upper: 0));
                break;
        }

        return level;
    }

    /// <summary>mean² ≤ first·second.</summary>
    private void AddMean(Affine mean, Affine first, Affine second) => AddCone(first.Plus(second), [Minus(first, second), mean.Times(2)]);

    private void AddCone(Affine apex, Affine[] entries) => rows.Add(new Row(new Sum(apex.Times(-1), new Term(1, Shape.Norm, entries)), Upper: 0));
}
