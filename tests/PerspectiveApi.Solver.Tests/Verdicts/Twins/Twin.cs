namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A model to minimise, with numbers near 1, in a form that owes nothing to the solver.</summary>
internal sealed record Twin(IReadOnlyList<Variable> Variables, Sum Cost, IReadOnlyList<Row> Rows)
{
    /// <summary>The size of an ordinary cost.</summary>
    public double Floor { get; init; } = 1;

    /// <summary>In a nonconvex model, the bounded variable whose fixing leaves it convex.</summary>
    public int? Pivot { get; init; }

    public IEnumerable<Term> Terms => Rows.SelectMany(row => row.Body.Terms).Concat(Cost.Terms);

    public Reading Read(double[] point)
    {
        var ofVariables = Variables.Select((variable, index) => variable.ViolationAt(point[index], point));
        var ofRows = Rows.Where(row => row.IsEnforcedAt(point)).Select(row => row.ViolationAt(point));
        var ofDomains = Terms.Where(term => term.HasDomain).Select(term => -term.Arguments[0].At(point));
        return new Reading(Cost.At(point), ofVariables.Concat(ofRows).Concat(ofDomains).Aggregate(0.0, Math.Max));
    }
}

internal sealed record Variable(string Name, double Lower = double.NegativeInfinity, double Upper = double.PositiveInfinity)
{
    public bool IsInteger { get; init; }

    /// <summary>Whether it may also be 0.</summary>
    public bool IsSemi { get; init; }

    /// <summary>The binary at whose 0 it is 0. That comes earlier in the list.</summary>
    public int? Switch { get; init; }

    public bool IsBinary => IsInteger && Lower == 0 && Upper == 1;

    public bool IsBoxed => double.IsFinite(Upper - Lower);

    public static Variable Binary(string name) => new(name, 0, 1) { IsInteger = true };

    public double ViolationAt(double value, double[] point)
    {
        if (IsInteger && !double.IsInteger(value))
            return double.PositiveInfinity;
        if (Switch is { } binary && point[binary] == 0)
            return Math.Abs(value);
        return IsSemi && value == 0 ? 0 : Math.Max(Lower - value, value - Upper) / Math.Max(1, Math.Abs(value));
    }
}

internal sealed record Sum(Affine Linear, params Term[] Terms)
{
    public Sum Plus(Affine linear) => this with { Linear = Linear.Plus(linear) };

    public double At(double[] point)
    {
        var value = Linear.At(point);
        foreach (var term in Terms)
            value += term.At(point);
        return value;
    }

    public void AddSlope(double[] point, double factor, double[] slope)
    {
        Linear.AddSlope(factor, slope);
        foreach (var term in Terms)
            term.AddSlope(point, factor, slope);
    }
}

internal sealed record Row(Sum Body, double Lower = double.NegativeInfinity, double Upper = double.PositiveInfinity)
{
    /// <summary>The row is enforced only while this binary has this value.</summary>
    public (int Binary, int Value)? When { get; init; }

    /// <summary>The price of each unit by which a soft row is broken. The oracle knows only hard ones.</summary>
    public double? Penalty { get; init; }

    public static Row AtMost(Affine body, double side) => new(new Sum(body), Upper: side);

    public static Row AtLeast(Affine body, double side) => new(new Sum(body), Lower: side);

    public static Row Exactly(Affine body, double side) => new(new Sum(body), side, side);

    public bool IsEnforcedAt(double[] point) => When is not var (binary, value) || point[binary] == value;

    public double ViolationAt(double[] point)
    {
        var value = Body.At(point);
        var parts = Body.Linear.Entries.Select(entry => entry.Weight * point[entry.Variable]).Concat(Body.Terms.Select(term => term.At(point)));
        var size = parts.Where(double.IsFinite).Select(Math.Abs).Append(1).Max();
        return Math.Max(Lower - value, value - Upper) / size;
    }
}
