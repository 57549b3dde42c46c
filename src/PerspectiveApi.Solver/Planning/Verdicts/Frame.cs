using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// An origin and a size for each variable. A variable's size at a point is its value, unless it has far less room than that: it then has an
/// offset, which would use up the digits of every tolerance, and is measured from the point.
/// </summary>
internal sealed record Frame(double[] Origin, KnownSizes? Sizes)
{
    /// <summary>A variable has an offset when its value is this many times its room, or its bounds this many times their distance.</summary>
    private const double Offset = 10;
    private const double BoundOffset = 100;
    private const double FarOffset = 1e4;

    /// <summary>A value is 0 but for noise below this share both of its room and of the least size that the data suggest.</summary>
    private const double NearZero = 1e-5;

    /// <summary>A distance below this share of the terms around it is 0 but for the solver's tolerance.</summary>
    private const double Noise = 1e-11;

    /// <summary>An expression of more variables than this is not probed, since each takes an evaluation of its own.</summary>
    private const int MostProbed = 20;

    public bool IsShifted => Origin.AsSpan().ContainsAnyExcept(0.0);

    /// <summary>Whether an offset is large enough to have loosened the check of a row, or the gap, for the model as it was written.</summary>
    public bool IsFarShifted => Sizes is { } known && Origin.Zip(known.Variables).Any(own => Math.Abs(own.First) > FarOffset * own.Second);

    /// <summary>What the data alone show: the offsets of narrow ranges, and of variables that are only compared with each other.</summary>
    public static Frame FromBounds(Model model)
    {
        var (variables, shared) = (model.Variables, SharedOffsets.Find(model));
        double OriginOf(int variable) => variables.RangeOf(variable) is var range
            && MayShift(variables, variable) && range.Width > 0 && Math.Abs(range.Clamp(0)) > BoundOffset * range.Width
            ? range.Clamp(0) : shared.GetValueOrDefault(variable);
        double WholeIfNeeded(int variable) => variables.IsIntegral(variable) ? Math.Round(OriginOf(variable)) : OriginOf(variable);
        return new Frame([.. Enumerable.Range(0, variables.Count).Select(WholeIfNeeded)], null);
    }

    /// <param name="resolution">For each variable, the distance from 0, a bound or a side that counts as none.</param>
    public static Frame At(Model model, double[] values, double[]? resolution = null)
    {
        resolution ??= new double[values.Length];
        var variables = model.Variables;
        var switches = SwitchDetector.Detect(model).Switches;
        var cost = Math.Abs(model.Objective.Evaluate(values).Value);
        var rooms = Rooms(model, [.. values], cost, resolution);
        var (origin, sizes) = (new double[values.Length], new double[values.Length]);
        for (var variable = 0; variable < values.Length; variable++)
        {
            var hasOffset = rooms[variable] > 0 && Math.Abs(values[variable]) > Offset * rooms[variable]
                && MayShift(variables, variable) && !variables.IsIntegral(variable) && switches[variable] == OnOffStructure.NoSwitch;
            var isNoise = Math.Abs(values[variable])
                < Math.Max(NearZero * Math.Min(rooms[variable], LeastSizes.Of(model)[variable]), resolution[variable]);
            origin[variable] = hasOffset ? values[variable] : 0;
            sizes[variable] = variables.IsIntegral(variable) || isNoise ? 0 : hasOffset ? rooms[variable] : Math.Abs(values[variable]);
        }

        var paid = cost > Noise * LeastSizes.Of(model).LeastTerm(model.Objective) ? cost : 0;
        return new Frame(origin, new KnownSizes(sizes, paid, [.. values.Zip(origin, (value, start) => value - start)]));
    }

    /// <summary>With no point to go by, the units that the user chose, as far as the bounds allow.</summary>
    public static Frame AsWritten(Model model)
    {
        var (variables, origin) = (model.Variables, FromBounds(model).Origin);
        double SizeOf(int variable) => variables.RangeOf(variable).Shift(-origin[variable]) is var range
            && !range.IsEmpty && !variables.IsIntegral(variable) ? Math.Clamp(1, Math.Abs(range.Clamp(0)), range.Magnitude) : 0;
        return new Frame(origin, new KnownSizes([.. Enumerable.Range(0, variables.Count).Select(SizeOf)], 0, null));
    }

    public static bool MayShift(VariableTable variables, int variable) =>
        variables.Types[variable] is VariableType.Continuous or VariableType.Integer && !variables.HasIndicator(variable);

    /// <summary>For each variable, the lower median of the steps that take it to a bound or a side, or change a term by its own size.</summary>
    private static double[] Rooms(Model model, double[] values, double cost, double[] resolution)
    {
        var (variables, rows) = (model.Variables, model.Constraints);
        var steps = new List<double>?[values.Length];
        void Add(int variable, double step)
        {
            if (Math.Abs(step) > Noise * Math.Abs(values[variable]) && double.IsFinite(step) && !variables.IsIntegral(variable))
                (steps[variable] ??= []).Add(step);
        }

        void AddSum(SparseRows sums, int index, double distance, bool isSlack = false)
        {
            var (first, end, largest, unseen) = (sums.Starts[index], sums.Starts[index + 1], 0.0, 0.0);
            for (var entry = first; entry < end; entry++)
            {
                largest = Math.Max(largest, Math.Abs(sums.Coefficients[entry] * values[sums.Variables[entry]]));
                unseen = Math.Max(unseen, isSlack ? Math.Abs(sums.Coefficients[entry]) * resolution[sums.Variables[entry]] : 0);
            }

            for (var entry = first; entry < end && Math.Abs(distance) > Math.Max(Noise * largest, unseen); entry++)
                Add(sums.Variables[entry], distance / sums.Coefficients[entry]);
        }

        for (var variable = 0; variable < values.Length; variable++)
        {
            double Seen(double distance) => distance > resolution[variable] ? distance : 0;
            Add(variable, LeastSizes.Least(Seen(values[variable] - variables.Lower[variable]), Seen(variables.Upper[variable] - values[variable])));
        }

        for (var row = 0; row < rows.Count; row++)
        {
            var curved = rows.NonlinearParts.GetValueOrDefault(row)?.Evaluate(values) ?? default;
            var activity = rows.Linear.Evaluate(row, values) + curved.Value;
            var slack = Math.Min(activity - rows.Lower[row], rows.Upper[row] - activity);
            AddSum(rows.Linear, row, Math.Max(slack, curved.LargestTerm), isSlack: true);
        }

        foreach (var (variable, coefficient) in model.Objective.LinearTerms())
            Add(variable, cost / coefficient);
        foreach (var (variable, _, coefficient) in model.Objective.Quadratics.OfType<SparseQuadratic>()
            .SelectMany(sparse => sparse.First.Zip(sparse.Second, sparse.Coefficients)).Where(term => term.First == term.Second))
        {
            Add(variable, Math.Sqrt(cost / Math.Abs(coefficient)));
        }

        foreach (var function in rows.NonlinearParts.Values.Append(model.Objective))
        {
            foreach (var squares in function.Quadratics.OfType<SumOfSquares>())
            {
                for (var square = 0; square < squares.Rows.Count; square++)
                    AddSum(squares.Rows, square, squares.Rows.Evaluate(square, values) + squares.Constants[square]);
            }

            foreach (var (variable, step) in function.Expressions.SelectMany(expression => Probe(expression, values)))
                Add(variable, step);
        }

        var rooms = Array.ConvertAll(steps, own => own is null ? 0 : Magnitudes.LowerMedian(own));
        ShareAlongRows(rows.Linear, values, rooms);
        return rooms;
    }

    /// <summary>A variable that only tight rows hold has the room of its neighbours in them.</summary>
    private static void ShareAlongRows(SparseRows rows, double[] values, double[] rooms)
    {
        double[] own = [.. rooms];
        for (var row = 0; row < rows.Count; row++)
        {
            var largest = 0.0;
            for (var entry = rows.Starts[row]; entry < rows.Starts[row + 1]; entry++)
                largest = Math.Max(largest, Math.Abs(rows.Coefficients[entry]) * own[rows.Variables[entry]]);
            for (var entry = rows.Starts[row]; entry < rows.Starts[row + 1]; entry++)
            {
                if (rows.Variables[entry] is var variable && own[variable] == 0 && values[variable] != 0)
                    rooms[variable] = Math.Max(rooms[variable], largest / Math.Abs(rows.Coefficients[entry]));
            }
        }
    }

    /// <summary>For each variable, the longest step, from its own value down, by which the expression stays defined and of its size.</summary>
    private static IEnumerable<(int Variable, double Step)> Probe(Expression expression, double[] values)
    {
        var members = expression.Variables().Distinct().Take(MostProbed + 1).ToList();
        var value = expression.Evaluate(values);
        foreach (var variable in members.Count <= MostProbed && value != 0 ? members : [])
        {
            var at = values[variable];
            bool IsMild(double step)
            {
                values[variable] = at + step;
                var change = Math.Abs(expression.Evaluate(values) - value);
                values[variable] = at;
                return change <= 10 * Math.Abs(value);
            }

            var length = Math.Abs(at) / 2;
            while (length > Noise * Math.Abs(at) && !(IsMild(length) && IsMild(-length)))
                length /= 4;
            yield return (variable, length);
        }
    }
}
