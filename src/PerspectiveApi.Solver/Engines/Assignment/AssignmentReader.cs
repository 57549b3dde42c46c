using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Assignment;

/// <summary>
/// Finds an <see cref="AssignmentForm"/> in a general model: every variable is a binary, or has a binary of its own as its switch, a bounded
/// range and a logarithm in the objective. That logarithm is its only nonlinear term anywhere, and it stands on the convex side.
/// </summary>
internal sealed class AssignmentReader(Model model)
{
    /// <summary>A Newton step takes time cubic in the rows.</summary>
    private const int MostRows = 128;

    private readonly OnOffStructure structure = SwitchDetector.Detect(model);
    private readonly Import import = RatioDetector.GraphOf(model).Import;
    private readonly int[] variableOf = [.. Enumerable.Repeat(-1, model.Variables.Count)];
    private readonly double[] noises = new double[model.Variables.Count];
    private readonly List<Entry>?[] entriesOf = new List<Entry>?[model.Variables.Count];
    private readonly List<(int Row, int[] Binaries, bool MayBeOff)> groups = [];
    private readonly List<int> coupling = [];

    /// <summary>The row whose terms do not fit, if that is what stands in the way.</summary>
    private int? misfitRow;

    /// <param name="ratio">The objective as a ratio, if it is one.</param>
    public static AssignmentForm? TryRead(Model model, RatioForm? ratio, out string obstacle)
    {
        obstacle = "The objective is no sum of logarithms, alone or over a linear denominator.";
        if (ratio is { IsRoot: true } or { Denominator.IsLinear: false } || !model.Objective.Quadratics.IsEmpty
            || !model.Objective.Expressions.Any(term =>
            term.Program.Any(step => step.Operation is Operation.Log or Operation.Log2 or Operation.Log10)))
        {
            return null;
        }

        var reader = new AssignmentReader(model);
        if ((reader.PairVariables() ?? reader.SortRows()) is { } misfit)
        {
            obstacle = misfit;
            return null;
        }

        var form = ratio is null
            ? reader.TryBuild(FunctionSums.Combine((model.Sign, model.Objective)), Function.Zero with { Constant = 1 })
            : reader.TryBuild(FunctionSums.Combine((1, ratio.Numerator), (ratio.Offset, ratio.Denominator)), ratio.Denominator);
        obstacle = reader.misfitRow is { } row
            ? $"Constraint '{model.Constraints.Names[row]}' is not linear, and does not just ask for at least so much of the objective's logarithms."
            : "Each variable needs one term log(a + b*x) that the objective rewards, with no other nonlinear term and a positive denominator.";
        return form;
    }

    /// <returns>What stands in the way, or null.</returns>
    private string? PairVariables()
    {
        if (structure.Implications is [var (follower, _, _), ..])
            return $"The switch of '{model.Variables.Names[follower]}' depends on another switch.";
        foreach (var variable in Enumerable.Range(0, model.Variables.Count).Where(variable => !model.Variables.IsBinary(variable)))
        {
            var (binary, range) = (structure.Switches[variable], structure.Ranges[variable]);
            if (binary < 0 || variableOf[binary] >= 0 || model.Variables.IsIntegral(variable) || !(range.IsBounded || range.IsEmpty))
                return $"'{model.Variables.Names[variable]}' is not a bounded continuous variable with a switch of its own.";
            variableOf[binary] = variable;
        }

        return null;
    }

    /// <summary>Each row is a bound, makes a group, or ties the groups together.</summary>
    /// <returns>What stands in the way, or null.</returns>
    private string? SortRows()
    {
        var (rows, isGrouped) = (model.Constraints, new bool[model.Variables.Count]);
        foreach (var row in Enumerable.Range(0, rows.Count).Except(structure.BoundRows.Select(bound => bound.Row)))
        {
            if (rows.Conditions[row] is not null)
                return $"Constraint '{rows.Names[row]}' holds only under a condition.";
            int[] members = [.. rows.Linear.VariablesOf(row)];
            var coefficients = rows.Linear.CoefficientsOf(row);
            if (members.Length > 1 && !rows.NonlinearParts.ContainsKey(row) && !coefficients.ContainsAnyExcept(coefficients[0])
                && Array.TrueForAll(members, member => model.Variables.IsBinary(member) && !isGrouped[member])
                && rows.SidesOf(row).DividedBy(coefficients[0]) is { Lower: <= 0 or 1, Upper: 1 } sides)
            {
                groups.Add((row, members, sides.HasZero));
                Array.ForEach(members, member => isGrouped[member] = true);
            }
            else
            {
                coupling.Add(row);
            }
        }

        var hasGroups = groups.Count > 0;
        groups.AddRange(Enumerable.Range(0, isGrouped.Length).Where(variable => model.Variables.IsBinary(variable) && !isGrouped[variable])
            .Select(binary => (-1, new[] { binary }, true)));
        return !hasGroups ? "No constraint allows at most one of a group of switches to be on."
            : coupling.Count > MostRows ? $"{coupling.Count} constraints tie the groups together, and this engine takes up to {MostRows}."
            : null;
    }

    private AssignmentForm? TryBuild(Function numerator, Function denominator)
    {
        if (TryAdd(AssignmentForm.Numerator, import.Of(numerator), Interval.Nonnegative) is not { } top
            || variableOf.Any(variable => variable >= 0 && noises[variable] == 0)
            || TryAdd(AssignmentForm.Denominator, import.Of(denominator), default) is not { } bottom)
        {
            return null;
        }

        var (rows, sides) = (model.Constraints, new List<Interval> { Interval.All, Interval.All });
        foreach (var row in coupling)
        {
            var signs = new Interval(double.IsFinite(rows.Upper[row]) ? 0 : double.NegativeInfinity,
                double.IsFinite(rows.Lower[row]) ? 0 : double.PositiveInfinity);
            if (TryAdd(sides.Count, import.Of(rows.BodyOf(row)), signs) is not { } constant)
            {
                misfitRow = row;
                return null;
            }

            sides.Add(rows.SidesOf(row).Shift(-constant));
        }

        var form = Assemble(sides, (top, bottom));
        return form.Extremes(AssignmentForm.Denominator).Lower > 0 ? form : null;
    }

    /// <summary>Shares a row's terms among the binaries, and returns its constant; null when a term does not fit.</summary>
    /// <param name="signs">The factors on −log that keep the row convex.</param>
    private double? TryAdd(int row, Vertex body, Interval signs)
    {
        var constant = body.Kind == VertexKind.Sum ? body.Constant : 0;
        foreach (var (weight, term) in body.Terms)
        {
            if (!double.IsFinite(weight))
                return null;
            if (term.Kind == VertexKind.Leaf)
            {
                var isBinary = model.Variables.IsBinary(term.Column);
                Add(isBinary ? term.Column : structure.Switches[term.Column], new Entry(row, isBinary ? 0 : weight, 0, isBinary ? weight : 0));
                continue;
            }

            if (term is not
                {
                    Curve: LogCurve, Children: [
                    { Kind: VertexKind.Sum, Constant: > 0, Numbers: [> 0], Children: [{ Kind: VertexKind.Leaf } leaf] } inner]
                }
                || model.Variables.IsBinary(leaf.Column) || signs.Clamp(-weight) != -weight)
            {
                return null;
            }

            var noise = inner.Constant / inner.Numbers[0];
            if (!double.IsNormal(noise) || !(noise + leaf.Range.Lower > 0)
                || (noises[leaf.Column] != 0 && Math.Abs(noises[leaf.Column] - noise) > 1e-14 * noise))
                return null;
            noises[leaf.Column] = noise;
            constant += weight * Math.Log(inner.Constant);
            Add(structure.Switches[leaf.Column], new Entry(row, 0, -weight, 0));
        }

        return constant;
    }

    private void Add(int binary, Entry entry)
    {
        var entries = entriesOf[binary] ??= [];
        if (entries is [.., var last] && last.Row == entry.Row)
            entries[^1] = new Entry(entry.Row, last.Linear + entry.Linear, last.Logarithmic + entry.Logarithmic, last.Constant + entry.Constant);
        else
            entries.Add(entry);
    }

    private AssignmentForm Assemble(List<Interval> sides, (double, double) constants)
    {
        var (classOf, classCount) = FindClasses();
        var (choices, isAllowed, entries, entryStarts, groupStarts) =
            (new List<Choice>(), new List<bool>(), new List<Entry>(), new List<int> { 0 }, new List<int> { 0 });
        foreach (var (_, binaries, mayBeOff) in groups)
        {
            var forced = binaries.Count(binary => !structure.Ranges[binary].HasZero);
            foreach (var binary in binaries)
            {
                var (variable, own) = (variableOf[binary], structure.Ranges[binary]);
                var range = variable < 0 ? default : structure.Ranges[variable];
                choices.Add(new Choice(binary, variable, range.IsEmpty ? default : range,
                    variable < 0 ? 1 : noises[variable], classOf[binary] ?? classCount));
                isAllowed.Add(!range.IsEmpty && !own.IsEmpty && own.Upper == 1 && forced == (own.HasZero ? 0 : 1));
                entries.AddRange(entriesOf[binary] ?? []);
                if (classOf[binary] is { } count)
                    entries.Add(new Entry(sides.Count + count, 0, 0, 1));
                entryStarts.Add(entries.Count);
            }

            choices.Add(new Choice(-1, -1, default, 1, classCount));
            isAllowed.Add(mayBeOff && forced == 0);
            entryStarts.Add(entries.Count);
            groupStarts.Add(choices.Count);
        }

        return new AssignmentForm
        {
            Model = model,
            Choices = [.. choices],
            IsAllowed = [.. isAllowed],
            GroupStarts = [.. groupStarts],
            GroupRows = [.. groups.Select(group => group.Row)],
            Entries = [.. entries],
            EntryStarts = [.. entryStarts],
            ModelRows = [.. coupling],
            Sides = [.. sides, .. Enumerable.Repeat(Interval.All, classCount)],
            Constants = constants,
        };
    }

    /// <summary>A binary's class is the shortest of the rows that hold its logarithm.</summary>
    private (int?[] ClassOf, int Count) FindClasses()
    {
        IEnumerable<int> RowsOf(List<Entry>? entries) =>
            (entries ?? []).Where(entry => entry is { Row: >= AssignmentForm.FirstRow, Logarithmic: not 0 }).Select(entry => entry.Row);
        var (lengths, classes) = (entriesOf.SelectMany(RowsOf).CountBy(row => row).ToDictionary(), new Dictionary<int, int>());
        int ClassOf(int row) => classes.TryAdd(row, classes.Count) ? classes.Count - 1 : classes[row];
        return ([.. entriesOf.Select(entries => RowsOf(entries).OrderBy(row => lengths[row])
            .Select(int? (row) => ClassOf(row)).FirstOrDefault())], classes.Count);
    }
}
