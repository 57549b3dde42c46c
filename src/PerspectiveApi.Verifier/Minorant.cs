using static PerspectiveApi.Verifying.Outward;

namespace PerspectiveApi.Verifying;

/// <summary>
/// A function constant + Σ (d·x² + g·x) that is nowhere above the cost on the box's solutions. It falls apart into blocks, each a binary with the
/// variables that it switches, or a variable alone. So its least value on the box is a sum of small minima. For a ray the cost is 0, and a least
/// value above 0 shows that there is no solution.
/// </summary>
internal sealed class Minorant
{
    /// <summary>A ray must pass 0 by this share of its terms. It then shows more than that the data were rounded, as in 0.1 + 0.2 ≤ 0.3.</summary>
    private const double Clearly = 1e-14;

    private readonly Box box;
    private readonly Interval[] slopes;
    private readonly double[] squares;

    /// <summary>For each binary, what the rows that it conditions add while it is 0, and while it is 1.</summary>
    private readonly (double Off, double On)[] tolls;

    /// <summary>The variables that a binary switches form a chain that starts at it.</summary>
    private readonly int[] nextMember;

    /// <summary>The variables whose switch is 0. Their slopes are never read, and so are not worked out.</summary>
    private readonly bool[] isOff;
    private readonly List<int> owners = [];
    private readonly double[] leastOfBlock;
    private double constant;
    private double total;
    private double size;
    private bool isRay;

    public Minorant(Box box)
    {
        this.box = box;
        slopes = new Interval[box.Count];
        squares = new double[box.Count];
        leastOfBlock = new double[box.Count];
        isOff = new bool[box.Count];
        tolls = new (double, double)[box.ModelCount];
        nextMember = new int[box.ModelCount];
        Array.Fill(nextMember, Box.None);
        for (var variable = 0; variable < box.Count; variable++)
        {
            if (box.SwitchOf(variable) is not Box.None and var binary)
                (nextMember[variable], nextMember[binary]) = (nextMember[binary], variable);
            else if (!IsZ(variable))
                owners.Add(variable);
        }
    }

    public void StartRay()
    {
        isRay = true;
        constant = size = 0;
        Array.Clear(slopes);
        Array.Clear(squares);
        Array.Clear(tolls);
        for (var variable = 0; variable < nextMember.Length; variable++)
            isOff[variable] = box.SwitchOf(variable) is not Box.None and var binary && box[binary].Upper < 1;
    }

    /// <summary>Starts with the cost's constant, its linear terms and its squares of single variables.</summary>
    public void Start(Cost cost)
    {
        StartRay();
        isRay = false;
        constant = cost.Constant.Lower;
        cost.Linear.CopyTo(slopes, 0);
        cost.Own.CopyTo(squares, 0);
    }

    /// <summary>Adds λ·(terms − side), which no solution makes positive. While a row is not enforced, the terms' own range is its sides.</summary>
    public void AddRow(Row row, double multiplier)
    {
        AddSlopes(row, multiplier);
        var enforced = (row.Sides * -multiplier).Lower;
        size += Math.Abs(enforced);
        if (row.When is not { } when)
        {
            constant = SumDown(constant, enforced);
            return;
        }

        var released = (box.Activity(row) * -multiplier).Lower;
        ref var toll = ref tolls[when.Variable];
        toll = (SumDown(toll.Off, when.IsOn ? released : enforced), SumDown(toll.On, when.IsOn ? enforced : released));
    }

    /// <summary>Keeps d·x² of a variable's square, and adds the rest by its tangent 2·x̄·x − x̄².</summary>
    public void AddRestOfSquare(int variable, double d, double point)
    {
        var rest = (Interval)squares[variable] - d;
        squares[variable] = d;
        if (point == 0)
            return;
        var pull = rest * point;
        slopes[variable] += pull * 2;
        constant = SumDown(constant, (pull * -point).Lower);
    }

    /// <summary>Adds the tangent of the products, g'(x − x̄/2), where g is their slope at x̄. The point is 0 outside its support.</summary>
    public void AddProducts(Cost cost, List<int> support, double[] point)
    {
        var before = support.ConvertAll(variable => slopes[variable]);
        foreach (var variable in support)
        {
            slopes[variable] = 0;
            isOff[variable] = false;
        }

        foreach (var variable in support)
        {
            var own = slopes[variable];
            cost.ProductsOf[variable]?.ForEach(products => AddSlopes(products.Others, (Interval)point[variable] * products.Factor));
            slopes[variable] = own;
        }

        foreach (var (variable, earlier) in support.Zip(before))
        {
            constant = SumDown(constant, (slopes[variable] * -point[variable] * 0.5).Lower);
            slopes[variable] += earlier;
        }
    }

    /// <summary>Adds the tangent w·(2·t·r − t²) of the square w·r², where t is given or else is r at the point.</summary>
    public void AddSquare(Square square, double[] point, double? given)
    {
        var touch = given ?? ValueAt(square.Terms, point) + square.Constant;
        var (least, most) = (touch * touch.Lower, touch * touch.Upper);
        var squared = new Interval(Math.Min(least.Lower, most.Lower), Math.Max(least.Upper, most.Upper));
        AddSlopes(square.Terms, touch * square.Weight * 2);
        constant = SumDown(constant, ((touch * square.Constant * 2 - squared) * square.Weight).Lower);
    }

    /// <summary>Once all terms are in: a lower bound on the cost in the box.</summary>
    public double Bound()
    {
        total = constant;
        foreach (var owner in owners)
        {
            leastOfBlock[owner] = LeastOfBlock(owner);
            total = SumDown(total, leastOfBlock[owner]);
            size += Math.Abs(leastOfBlock[owner]);
        }

        return ToBound(total);
    }

    /// <summary>After that: a lower bound on the part of the box in which a variable lies within a range. Only its own block changes.</summary>
    public double BoundWithin(int variable, Interval range)
    {
        var member = IsZ(variable) ? variable - box.ModelCount : variable;
        var (owner, mark) = (box.SwitchOf(member) is not Box.None and var binary ? binary : member, box.Mark);
        box.Restrict(variable, range);
        var least = LeastOfBlock(owner);
        box.GoBackTo(mark);
        return ToBound(SumDown(double.IsFinite(total) ? SumDown(total, -leastOfBlock[owner]) : total, least));
    }

    private static Interval ValueAt(Row row, double[] point)
    {
        Interval sum = 0;
        var variables = row.Variables.Span;
        var coefficients = row.Coefficients.Span;
        for (var term = 0; term < variables.Length; term++)
        {
            if (point[variables[term]] != 0)
                sum += (Interval)point[variables[term]] * coefficients[term];
        }

        return sum;
    }

    private void AddSlopes(Row row, Interval weight)
    {
        var variables = row.Variables.Span;
        var coefficients = row.Coefficients.Span;
        for (var term = 0; term < variables.Length; term++)
        {
            if (!isOff[variables[term]])
                slopes[variables[term]] += weight * coefficients[term];
        }
    }

    private bool IsZ(int variable) => variable >= box.ModelCount && variable < 2 * box.ModelCount;

    private double ToBound(double least) =>
        least == double.PositiveInfinity || (isRay && least > Clearly * size) ? double.PositiveInfinity
        : isRay || double.IsNaN(least) ? double.NegativeInfinity
        : least;

    private double LeastOfBlock(int owner)
    {
        if (!box.IsBinary(owner))
            return LeastWhileOn(owner);
        var off = box[owner].Has(0) ? tolls[owner].Off : double.PositiveInfinity;
        var on = box[owner].Has(1) ? SumDown(SumDown(squares[owner], slopes[owner].Lower), tolls[owner].On) : double.PositiveInfinity;
        for (var member = nextMember[owner]; member != Box.None; member = nextMember[member])
        {
            if (on != double.PositiveInfinity)
                on = SumDown(on, LeastWhileOn(member));
            if (!box[box.ModelCount + member].Has(0))
                off = double.PositiveInfinity;
        }

        return Math.Min(off, on);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double LeastWhileOn(int variable)
    {
        if (!box.IsSemi(variable))
            return Parabola.Least(squares[variable], slopes[variable], box[variable], box.IsInteger(variable));
        var z = box.ModelCount + variable;
        var running = Parabola.Least(squares[variable], slopes[variable], box.Running(variable), box.IsInteger(variable));
        return Math.Min(SumDown(slopes[z].Lower, running), box[z].Has(0) && box[variable].Has(0) ? 0 : double.PositiveInfinity);
    }
}
