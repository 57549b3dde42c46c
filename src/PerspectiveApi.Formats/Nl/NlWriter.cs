using PerspectiveApi.Formats.Text;
using PerspectiveApi.Formats.Writing;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Formats.Nl;

/// <summary>Writes AMPL's .nl format as text. The format has no names, so each is a comment on the line of its bounds.</summary>
internal sealed class NlWriter(ModelDraft draft, NlLayout layout, FittedNames names, AsciiOutput output)
{
    public static string? Prepare(ModelDraft draft)
    {
        // A suffix has one value for each variable.
        if (draft.OrderedSets.SelectMany(set => set.Variables).CountBy(variable => variable).Any(member => member.Value > 1))
            draft.WriteOutOrderedSets();
        draft.WriteOutSwitches(keepsSemi: _ => false);
        WarnOfZeroOverZero(draft);
        return BigM.RemoveConditions(draft);
    }

    public static void Write(ModelDraft draft, IReadOnlyList<string> remarks, Stream stream)
    {
        var (names, output) = (new FittedNames(draft, FittedNames.ForOurReaders, InputLimits.NameLength), new AsciiOutput(stream));
        new NlWriter(draft, new NlLayout(draft), names, output).WriteSegments([.. remarks, .. names.Map]);
        output.Flush();
    }

    private static void WarnOfZeroOverZero(ModelDraft draft)
    {
        bool MayDivideZeros(Function function)
        {
            var found = false;
            ValueRange RangeOf(int variable) => new(draft.Variables[variable].Lower, draft.Variables[variable].Upper);
            foreach (var term in function.Expressions)
                ValueRange.Of(term, RangeOf, (numerator, denominator) => found |= numerator.HasZero && denominator.HasZero);
            return found;
        }

        var place = MayDivideZeros(draft.Objective) ? "the objective"
            : draft.Rows.Find(row => MayDivideZeros(row.Body)) is { } first ? $"the row {Wording.Quote(first.Name)}"
            : null;
        if (place is not null)
        {
            draft.Warnings.Add(new Warning(
                "zero-over-zero", $"The bounds allow 0/0 in {place}. PerspectiveApi counts that as 0; other solvers may exclude the point."));
        }
    }

    private void WriteSegments(IReadOnlyList<string> remarks)
    {
        var (jacobian, gradient) = (Array.ConvertAll(layout.Rows, row => Entries(draft.Rows[row].Body)), Entries(draft.Objective));
        WriteHeader(remarks, jacobian.Sum(entries => entries.Length), gradient.Length);
        WriteSuffix("sosno", (set, _) => draft.OrderedSets[set].Type == 1 ? set + 1 : -set - 1);
        WriteSuffix("ref", (_, position) => position + 1);
        var expressions = new NlExpressionWriter(output, layout.Positions);
        foreach (var (index, row) in layout.Rows.Index())
        {
            output.Text("C").Count(index).Line();
            expressions.Write(draft.Rows[row].Body);
        }

        output.Line(draft.Sense == Sense.Maximize ? "O0 1" : "O0 0");
        expressions.Write(draft.Objective);
        WriteBounds("r", [.. layout.Rows.Select(row => (names.Rows[row], draft.Rows[row].Lower, draft.Rows[row].Upper))]);
        WriteBounds("b", [.. layout.Variables.Select(index => (names.Variables[index], draft.Variables[index].Lower, draft.Variables[index].Upper))]);
        WriteColumnCounts(jacobian);
        foreach (var (index, entries) in jacobian.Index())
            WriteEntries("J", index, entries);
        WriteEntries("G", 0, gradient);
    }

    /// <summary>A suffix on the members of the special ordered sets, from the index of a set and a position in it.</summary>
    private void WriteSuffix(string name, Func<int, int, int> valueOf)
    {
        var entries = draft.OrderedSets
            .SelectMany((set, index) => set.Variables.Select((member, position) => (layout.Positions[member], valueOf(index, position))))
            .Order().ToList();
        if (entries.Count > 0)
            output.Text("S0 ").Count(entries.Count).Text(" ").Line(name);
        foreach (var (position, value) in entries)
            output.Count(position).Text(" ").Text($"{value}").Line();
    }

    /// <summary>The linear part by position, with a 0 for each variable that is only in the nonlinear part.</summary>
    private (int Position, double Coefficient)[] Entries(Function function)
    {
        var zeros = function.NonlinearVariables().Except(function.Variables).Select(variable => (Variable: variable, Coefficient: 0.0));
        var entries = function.LinearTerms().Concat(zeros).Select(term => (layout.Positions[term.Variable], term.Coefficient)).ToArray();
        Array.Sort(entries);
        return entries;
    }

    /// <summary>A comment cannot have a line of its own, so the remarks follow that of the last line.</summary>
    private void WriteHeader(IReadOnlyList<string> remarks, int jacobianEntries, int gradientEntries)
    {
        void Write(int[] counts, string comment) => output.Text(" ").Text(string.Join(' ', counts)).Text("\t# ").Line(comment);
        var rows = draft.Rows;
        output.Line(draft.Name is null ? "g3 1 1 0" : $"g3 1 1 0\t{NlHeader.NameComment}{Comments.Quoted(draft.Name)}");
        Write(
            [draft.Variables.Count, rows.Count, 1, rows.Count(row => row.IsRange), rows.Count(row => row.Lower == row.Upper)],
            "variables, constraints, objectives, ranges, equalities");
        Write([rows.Count(row => !row.Body.IsLinear), draft.Objective.IsLinear ? 0 : 1], "nonlinear constraints, objectives");
        Write([0, 0], "network constraints");
        Write(layout.NonlinearCounts, "nonlinear variables in constraints, objectives, both");
        Write([0, 0, 0, 1], "network variables, functions, arithmetic, flags");
        Write(layout.DiscreteCounts, "linear binaries, linear integers, nonlinear integers in both, constraints, objectives");
        Write([jacobianEntries, gradientEntries], "nonzeros in constraints, objectives");
        Write([0, 0], "lengths of names");
        Write([0, 0, 0, 0, 0], $"defined variables. An export from PerspectiveApi. {Comments.Escaped(string.Join(' ', remarks))}");
    }

    private void WriteBounds(string segment, List<(string Name, double Lower, double Upper)> ranges)
    {
        if (ranges.Count > 0)
            output.Line(segment);
        foreach (var (name, lower, upper) in ranges)
        {
            _ = (lower, upper) switch
            {
                (double.NegativeInfinity, double.PositiveInfinity) => output.Text("3"),
                (double.NegativeInfinity, _) => output.Text("1 ").Number(upper),
                (_, double.PositiveInfinity) => output.Text("2 ").Number(lower),
                _ when lower == upper => output.Text("4 ").Number(lower),
                _ => output.Text("0 ").Number(lower).Text(" ").Number(upper),
            };
            output.Text("\t# ").Line(Comments.Quoted(name));
        }
    }

    /// <summary>The entries of the Jacobian up to each column but the last.</summary>
    private void WriteColumnCounts((int Position, double Coefficient)[][] jacobian)
    {
        var counts = new int[draft.Variables.Count];
        foreach (var (position, _) in jacobian.SelectMany(entries => entries))
            counts[position]++;
        output.Text("k").Count(counts.Length - 1).Line();
        for (int position = 0, total = 0; position < counts.Length - 1; position++)
            output.Count(total += counts[position]).Line();
    }

    private void WriteEntries(string segment, int index, (int Position, double Coefficient)[] entries)
    {
        if (entries.Length > 0)
            output.Text(segment).Count(index).Text(" ").Count(entries.Length).Line();
        foreach (var (position, coefficient) in entries)
            output.Count(position).Text(" ").Number(coefficient).Line();
    }
}
